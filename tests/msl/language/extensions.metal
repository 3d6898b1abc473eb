// GNU's extensions and clang's predefined macros.

#define LARGER(a, b) ({ auto left = (a); auto right = (b); left > right ? left : right; })

struct Ends { thread int* count; ~Ends() { ++*count; } };
struct Counter {
    int n;
    int next() { return [*this]() mutable { return ++n; }(); }
};

static int checked(int n) {
    int half_of = ({ if (n % 2) return -1; n / 2; });
    return half_of + 100;
}

static int classify(int n) {
    switch (n) {
    case -2147483647 - 1 ... -1: return 1;
    case 0: return 2;
    case 'a' ... 'z': n = 0;
    case 1000 ... 1000000000: return 3 + (n == 0);
    default: return 5;
    }
}

static int classify(ulong n) {
    switch (n) {
    case 1 ... 1ul << 40: return 1;
    case 1ul << 63 ... ~0ul: return 2;
    }
    return 0;
}

constexpr int folded(int n) { return ({ int twice = 2 * n; twice + 1; }); }

TEST {
    int n = one, ends = 0;
    CHECK(LARGER(n++, LARGER(0, -one)) == 1 && n == 2);
    CHECK(checked(4 * one) == 102 && checked(one) == -1);
    CHECK(({ Ends guard{&ends}; ends; }) == 0 && ends == 1);
    CHECK((one ? 3 : ({ n = 50; 4; })) == 3 && n == 2);
    int sum = 0;
    for (int i = 0; ({ int limit = 9 * one; i < limit; }); ({ int step = 1; i += step; }))
        sum += ({ if (i == 1) continue; if (i == 4) break; i; });
    CHECK(sum == 5);
    static_assert(folded(3) == 7, "");

    CHECK(classify(-one) == 1 && classify(one - 1) == 2 && classify(one) == 5);
    CHECK(classify('z' * one) == 4 && classify('z' + one) == 5 && classify(1000 * one) == 3);
    CHECK(classify(ulong(one) << 40) == 1 && classify(ulong(one) << 41) == 0 && classify(-ulong(one)) == 2);

    n = one;
    CHECK((n++ ?: 7) == 1 && n == 2 && (n - 2 ?: 7.5f) == 7.5f && (0 ?: 0 ?: n) == 2);
    thread int* none = nullptr;
    CHECK(*(none ?: &n) == 2 && (one ?: ++n) == 1 && n == 2);

    Counter counter{one};
    CHECK(counter.next() == 2 && counter.n == 1);

    CHECK(__UINT16_MAX__ == 65535 && __INT_MAX__ == 2147483647 && __CHAR_BIT__ == 8);
    CHECK(__UINT64_MAX__ == ~0ul && __SIZEOF_POINTER__ == 8 && sizeof(__INT16_TYPE__) == 2);
    CHECK(__FLT_MAX__ == 0x1.fffffep127f && __FLT_EPSILON__ == 0x1p-23f && __FLT16_MAX__ == 65504);
    CHECK(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && __cpp_if_constexpr == 201606);
}
