struct Bits { uint a : 4, b : 4; ulong narrow : 8, word : 32, wide : 40; int low : 3; bool flag : 1; };
enum Kind : uint { Zero, One };
struct Tagged { Kind kind : 2; };

static int pick(int) { return 1; }
static int pick(uint) { return 2; }
static int pick(long) { return 3; }
static int pick(ulong) { return 4; }
static int promoted(int) { return 1; }
static int promoted(float) { return 2; }

TEST {
    Bits v = {6, 7, 9, 9, 9, -2, true};
    v.a /= -2 * one;
    v.b %= -4 * one;
    v.narrow /= -3 * one;
    CHECK(v.a == 13 && v.b == 3 && v.narrow == 253);
    CHECK(v.b - 4 < 0 && -v.b < 0 && ~v.b < 0 && (v.b << 30) < 0 && v.b > -one);
    CHECK(pick(v.narrow + 0) == 1 && pick(v.word + 0) == 2 && pick(v.wide + 0) == 4);
    CHECK(sizeof(+v.narrow) == 4 && sizeof(v.narrow << 1) == 4);

    // An assignment, a prefix increment and a comma all yield the bit-field itself.
    CHECK((v.a = 17 * one) - 2 < 0);
    CHECK((v.a += one) - 3 < 0);
    CHECK(++v.a - 4 < 0);
    CHECK((v.b = 0, v.a) - 4 < 0);
    CHECK(v.a++ - 4 > 0);
    CHECK(--v.b == 15);
    CHECK((++v.a /= -one) == 11);
    v.low = 3 * one;
    CHECK(++v.low == -4);

    // Two arms of one type are not promoted.
    CHECK(pick(one ? v.a : -1) == 1 && pick(one ? v.a : v.b) == 2 && pick(one ? v.a : 1u) == 2);
    CHECK(pick(v.a) == 2 && promoted(v.a) == 1 && promoted(v.narrow) == 1);
    auto copy = v.a;
    CHECK(pick(copy + 0) == 2);
    Tagged tagged = {One};
    CHECK(pick(tagged.kind + 0) == 2);
}
