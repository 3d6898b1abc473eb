// What makes a random program C++, and runs it.

extern "C" int printf(const char*, ...);

#define thread
#define device
#define threadgroup
#define constant const

using uchar = unsigned char;
using ushort = unsigned short;
using uint = unsigned;
using ulong = unsigned long;
using half = _Float16;

template <class To, class From> To as_type(From from) { return __builtin_bit_cast(To, from); }

// It only converts, rounding to the nearest and a tie to even.
struct bfloat {
    ushort bits;
    explicit bfloat(float value) {
        uint word = as_type<uint>(value);
        bits = value != value ? 0x7fc0 : (word + 0x7fff + (word >> 16 & 1)) >> 16;
    }
    explicit operator float() const { return as_type<float>(uint(bits) << 16); }
};

#define VECTOR(T, N) typedef T T##N __attribute__((ext_vector_type(N)));
#define VECTORS(T) VECTOR(T, 2) VECTOR(T, 3) VECTOR(T, 4)
VECTORS(char) VECTORS(uchar) VECTORS(short) VECTORS(ushort)
VECTORS(int) VECTORS(uint) VECTORS(long) VECTORS(ulong)

// MSL spells both as a constructor call.
#define MAKE(T, ...) (T{__VA_ARGS__})
#define CONVERT(T, ...) __builtin_convertvector((__VA_ARGS__), T)

struct Trace {
    void add(int line, uint value) { printf("%d %u ", line, value); }
};

// The references to `Memory` are passed as pointers are.
using Run = void (*)(Trace&, uint, uint, uint, uint, void*, void*, const void*);

// Prints a line for each thread, and one for the memory.
void launch(Run run, const uint* inputs, ulong size, bool has_noise, bool is_compared) {
    alignas(256) uchar memory[sizeof(NOISE)] = {}, shared[sizeof(NOISE)] = {};
    if (has_noise) __builtin_memcpy(memory, NOISE, sizeof(NOISE));
    for (int i = 0; i < THREADS; ++i) {
        Trace trace;
        const uint* x = inputs + 4 * i;
        run(trace, x[0], x[1], x[2], x[3], memory + i * size, shared + i * size, NOISE + i * size);
        printf("\n");
    }
    for (ulong at = 0; is_compared && at < THREADS * size; ++at) printf("%u ", memory[at]);
    printf("\n");
}
