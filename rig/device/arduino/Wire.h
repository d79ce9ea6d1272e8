// As much of Arduino as the example sketch uses, with an LSM6DS3 on its bus. The sensor's samples
// come from standard input, six counts a line, and the program ends with them.
#include <cstdint>
#include <cstdlib>
#include <iostream>

// The clock wraps five seconds in.
static const uint32_t FIRST_US = 0xFFFFFFFFu - 5000000;
static long samples_read = 0;

static unsigned long elapsed_us() { return (unsigned long)((samples_read - 1) * 1e6 / 104 + 0.501); }
unsigned long micros() { return (uint32_t)(FIRST_US + elapsed_us()); }
unsigned long millis() { return elapsed_us() / 1000; }
void delay(unsigned long) { std::exit(1); } // the sketch waits only when it has given up

struct {
    void begin(long) {}
    explicit operator bool() { return true; }
    template <typename T> void print(T value) { std::cout << value; }
    template <typename T> void println(T value) { std::cout << value << "\n"; }
    void write(const uint8_t *text, size_t length) { std::cout.write((const char *)text, length); }
} Serial;

struct {
    uint8_t registers[128] = {}, at = 0, address = 0;
    bool has_register = false;

    void begin() {}
    void beginTransmission(uint8_t to) { address = to, has_register = false; }
    void write(uint8_t byte) { (has_register ? registers[at++] : at) = byte, has_register = true; }
    uint8_t endTransmission(bool = true) { return address == 0x6A ? 0 : 2; }
    int read() { return registers[at++]; }

    // Asking for the status makes the next sample ready, if the rate is 104 Hz.
    uint8_t requestFrom(uint8_t, uint8_t count) {
        if (at != 0x1E) return count;
        if (registers[0x10] >> 4 != 4 || registers[0x11] >> 4 != 4) std::exit(1);
        for (int first : {0x28, 0x2A, 0x2C, 0x22, 0x24, 0x26}) {
            int value;
            if (!(std::cin >> value)) std::exit(0);
            registers[first] = (uint8_t)value, registers[first + 1] = (uint8_t)(value >> 8);
        }
        samples_read++;
        registers[at] = 3;
        return count;
    }
} Wire;

void setup();
void loop();

int main() {
    for (setup();;) loop();
}
