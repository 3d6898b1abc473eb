template <typename T> struct Box { T v; };
struct Plain { template <typename T> int operator*(T) const { return 1; } };
template <typename T> static int operator*(thread const Plain&, thread T*) { return 2; }

template <typename A, typename B> static int pick(Box<A>, B) { return 1; }
template <typename T> static int pick(thread const Box<T>&, thread const Box<T>&) { return 2; }
template <typename T> static int kind(thread T&) { return 1; }
template <typename T> static int kind(thread const T&) { return 2; }
template <typename T> static int forwards(thread T&&) { return 1; }
template <typename T> static int forwards(thread T&) { return 2; }
template <typename T> static int points(T) { return 1; }
template <typename T> static int points(device T*) { return 2; }
template <typename T> static int points(device const T*) { return 3; }
template <typename T> static int sized(thread const T&) { return 1; }
template <typename T, int N> static int sized(thread const T (&)[N]) { return N; }
template <typename... T> static int packs(T...) { return 1; }
template <typename T, typename... U> static int packs(T, U...) { return 2; }
template <typename T> static int packs(T) { return 3; }
template <typename... T> static int references(thread T&...) { return 1; }
template <typename... T> static int references(thread const T&...) { return 2; }
template <typename T> static int defaulted(T, int = 0) { return 1; }
template <typename T> static int defaulted(thread T*, float = 0) { return 2; }
template <typename T, typename U> static int same(thread const T&, thread const U&) { return 1; }
template <typename T> static int same(T, T) { return 2; }

struct Any {
    template <typename T> operator T() const { return T{1}; }
    template <typename T> operator Box<T>() const { return {2}; }
};

template <class... T> struct Many {};
template <class T> int tail(Many<T>) { return 1; }
template <class... Rest> int tail(Many<int, Rest...>) { return 2; }
template <class... T> int count(Many<T...>) { return sizeof...(T); }
template <int, int> struct Extents {};
template <int N> int extents(Extents<N, 2>) { return 1; }
template <int N> int extents(Extents<N, N>) { return 2; }
template <class A, class B> int weighed(Many<A>, const thread B&) { return 1; }
template <class B> int weighed(Many<int>, thread B&) { return 2; }
template <class T> int single(T) { return 1; }
template <template <class> class Outer> int single(Outer<int>) { return 2; }

TEST {
    Box<float> a{1}, b{2};
    int n = one;
    const int fixed = n;
    float f = 0;
    CHECK(pick(a, b) == 2 && pick(a, n) == 1);
    CHECK(kind(n) == 1 && kind(fixed) == 2 && kind(n + 1) == 2);
    CHECK(forwards(n) == 2 && forwards(n + 1) == 1);
    CHECK(points(n) == 1 && points(scratch) == 2 && points((device const char*)scratch) == 3);
    int three[3] = {};
    CHECK(sized(n) == 1 && sized(three) == 3);
    CHECK(packs() == 1 && packs(n, n) == 2 && packs(n) == 3);
    CHECK(references(n, n) == 1 && references(fixed, fixed) == 2);
    CHECK(defaulted(n) == 1 && defaulted(&n) == 2);
    CHECK(same(n, f) == 1 && same(n, n) == 2);
    CHECK(Plain() * n == 1 && Plain() * &f == 2);
    int plain = Any();
    Box<int> boxed = Any();
    CHECK(plain == 1 && boxed.v == 2);

    // A trailing pack that the other template has nothing for is left out of the comparison.
    CHECK(tail(Many<int>()) == 2 && single(Many<int>()) == 1);
    const int unchanging = one;
    CHECK(extents(Extents<2, 2>()) == 1 && weighed(Many<int>(), unchanging) == 2);
    CHECK(count<int>(Many<int, char>()) == 2);
}
