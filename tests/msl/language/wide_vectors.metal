typedef float Floats __attribute__((ext_vector_type(8)));
using Ints = int __attribute__((ext_vector_type(8)));
template <typename T, int N> using Lanes = T __attribute__((ext_vector_type(N)));
struct Block { char tag; vec<ushort, 16> values; };

template <typename T, int N> static T total(Lanes<T, N> v) {
    T sum = 0;
    for (int i = 0; i < N; i++) sum += v[i];
    return sum;
}
static Ints doubled(Ints v) { return v + v; }

TEST {
    CHECK(sizeof(Floats) == 32 && sizeof(vec<uchar, 32>) == 32 && sizeof(Block) == 64);
    Ints counts = {0, 1, 2, 3, 4, 5, 6, 7 * one};
    CHECK(total(counts) == 28 && total(doubled(counts) * counts - 1) == 272);
    CHECK(total(-counts) == -28 && total(counts >> 1) == 12 && total(~counts & 1) == 4);
    counts[one + 4] = 50;
    counts += one;
    counts.x = 9;
    CHECK(counts[5] == 51 && counts.s7 == 8 && counts.wx.y == 9);
    CHECK(total(counts.lo) == 18 && total(counts.hi) == 71 && total(counts.odd) == 65);
    counts.hi = counts.lo;
    counts.s54 = counts.xy;
    CHECK(counts[4] == 2 && counts[5] == 9 && counts[7] == 4 && doubled(counts).hi.y == 18);
    CHECK(total(counts > 3 ? counts : Ints(0)) == 26);

    Floats halves = __builtin_convertvector(counts, Floats) / 2;
    CHECK(halves[0] == 4.5f && total(halves * Floats(2.0f)) == 36);
    constexpr Ints folded = Ints(3) * 2;
    CHECK(folded[one] == 6);

    device vec<uchar, 32>* bytes = (device vec<uchar, 32>*)scratch;
    bytes[0] = vec<uchar, 32>(uchar(200 * one));
    bytes[0][31] = 1;
    bytes[one] = bytes[0] + bytes[0];
    CHECK(uchar(scratch[32]) == 144 && scratch[63] == 2 && bytes[1].hi.hi.hi.w == 2);
    device Block* block = (device Block*)(scratch + 64);
    block->values = __builtin_bit_cast(decltype(Block::values), bytes[one]);
    CHECK(block->values[15] == 0x0290 && scratch[127] == 2);
}
