template <typename A, typename B> struct Pair {
    A first;
    B second;
    constexpr Pair(A first, B second) : first(first), second(second) {}
};
template <typename T> struct Box { T value; };
template <typename T> Box(T) -> Box<T>;
Box(bool) -> Box<int>;
template <typename T = short> struct Defaulted { T value = 3; };
constant Pair fixed(1u, 2.5h);

struct Total {
    int sum = 0;
    Total(int, int) : sum(-1) {}
    Total(initializer_list<int> terms) { for (int term : terms) sum += term; }
};
template <typename T> T last(initializer_list<T> values) { return values.begin()[values.size() - 1]; }

template <typename T, typename = enable_if_t<is_integral_v<T>>> T whole(T x) { return x; }

struct Scale {
    operator bfloat() const { return bfloat(1.0f); }
    operator float() const { return 2; }
};

struct Cell { int value; };
static decltype(auto) copy_of(thread Cell& cell) { return cell.value; }
static decltype(auto) place_of(thread Cell& cell) { return (cell.value); }

template <class... T> int sizes(T...) { return (sizeof(T) + ...); }

TEST {
    Cell cell = {one};
    decltype(auto) copied = copy_of(cell);
    decltype(auto) alias = (copied);
    alias += 10, place_of(cell) += 1;
    CHECK(copied == 11 && cell.value == 2);
    Pair pair(one, 0.5f);
    Pair copy = pair;
    CHECK(is_same_v<decltype(copy), Pair<int, float>> && copy.first + copy.second == 1.5);
    CHECK(Pair{2, char(one)}.second == 1 && sizeof(fixed.second) == 2 && fixed.second == 2.5h);
    Box box{float2(one)};
    Box truth{true};
    Defaulted plain;
    CHECK(box.value.y == 1 && sizeof(truth) == 4 && sizeof(plain) == 2 && plain.value == 3);

    CHECK(Total{one, 2}.sum == 3 && Total(one, 2).sum == -1 && Total({one, 2, 3}).sum == 6);
    CHECK(last({0.5f, 1.5f * one}) == 1.5 && initializer_list<int>{}.size() == 0);

    CHECK(whole(int2(one, 2)).y == 2 && all(numeric_limits<short2>::max() == short2(32767)));
    CHECK(half(Scale()) == 2 && __builtin_bit_cast(float, one << 30) == 2);
    CHECK(__builtin_convertvector(float2(2.5f * one), int2).y == 2);
    CHECK(all(float4(float2(1, 2), one + 2) == float4(1, 2, 3, 3)) && int4(one, int2(5)).y == 1);

    // Explicit arguments start a pack, and deduction extends it.
    CHECK(sizes<char>(one, short(1)) == 3 && sizes<char, char>(one, one) == 2);
}
