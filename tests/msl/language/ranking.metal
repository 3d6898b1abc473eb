template <typename T> static int id() { return 0; }
template <> int id<char>() { return 1; }
template <> int id<signed char>() { return 2; }
static int small(char) { return 1; }
static int small(signed char) { return 2; }
static int small(uchar) { return 3; }
static int widened(signed char) { return 1; }
static int widened(int) { return 2; }

struct A { int n; };
struct B : A {};
struct C : B {};
static int pointer(bool) { return 1; }
static int pointer(thread const void*) { return 2; }
static int pointer(thread const A*) { return 3; }
static int nearest(thread A&) { return 1; }
static int nearest(thread const B&) { return 2; }
static int qualified(thread const int*) { return 1; }
template <typename T> static int qualified(thread const T&) { return 2; }
static int by_value(A, long) { return 1; }
static int by_value(thread const A&, int) { return 2; }
static int deep(thread const int* thread const*) { return 1; }

enum Plain { P };
enum Short : short { S };
static int enumerator(int) { return 1; }
static int enumerator(uint) { return 2; }
static int enumerator(short) { return 3; }

static int last_resort(long) { return 1; }
static int last_resort(...) { return 2; }
static int listed(thread const int (&)[2]) { return 1; }
static int listed(thread const float (&)[2]) { return 2; }

struct Refs {
    int f() thread & { return 1; }
    int f() thread && { return 2; }
    int f() const thread & { return 3; }
    int g() const thread &;
    int g() thread &&;
    template <typename T> int operator+(T) thread & { return 1; }
    template <typename T> int operator+(T) thread && { return 2; }
};
int Refs::g() const thread & { return 1; }
int Refs::g() thread && { return 2; }

// The object decides between conversion functions before their results do.
struct Either {
    operator int() { return 1; }
    operator float() const { return 2; }
};
struct Alias {
    int n;
    operator thread int&() { return n; }
};
static void increment(thread int& n) { ++n; }
struct Number { operator int() const { return 1; } };
struct Wrapper { Wrapper(Number) {} };
static int operator-(Number, Wrapper) { return 7; }

struct Guarded { explicit Guarded(int) {} };
static int braced(Guarded, int) { return 1; }
static int braced(int, long) { return 2; }
struct Lender { A object; operator thread A&() { return object; } };
static int lent(thread A&) { return 1; }
static int lent(thread A&&) { return 2; }

struct Sum {
    int n;
    Sum(int n) : n(n) {}
    operator int() const { return n; }
    void operator+=(const thread Sum& other) { n += other.n; }
};
static int similar(const thread int* const thread&) { return 1; }
static int similar(const thread int* thread&&) { return 2; }
template <class T> int lane_id(vec<T, 4>) { return id<T>(); }

TEST {
    CHECK(id<char>() == 1 && id<signed char>() == 2 && id<int8_t>() == 2 && id<uchar>() == 0);
    int8_t tiny = -one;
    CHECK(small('a') == 1 && small(tiny) == 2 && small(uint8_t(1)) == 3);
    CHECK(widened(tiny) == 1 && widened('a') == 2 && widened(-tiny) == 2);
    vec<int8_t, 4> tinies = tiny;
    char4 chars = tinies;
    CHECK(small(tinies.x) == 2 && small(tinies[one]) == 2 && small((-tinies * 2).zw.y) == 2);
    CHECK(small(chars.x) == 1 && small((chars + tiny).y) == 1 && max(tinies, tinies).x == -1);
    CHECK(lane_id(tinies) == 2 && lane_id(chars) == 1);
    tiny -= 127;
    CHECK(--tiny == 127 && small(one ? tiny : tiny) == 2);

    C c;
    int n = one;
    thread int* p = &n;
    CHECK(pointer(p) == 2 && pointer(&c) == 3 && pointer(n) == 1 && nearest(c) == 2);
    CHECK(qualified(p) == 2 && by_value(c, n) == 2 && deep(&p) == 1);
    CHECK(enumerator(P) == 1 && enumerator(S) == 3);
    CHECK(last_resort(n) == 1 && last_resort(c) == 2);
    CHECK(listed({1, 2}) == 1 && listed({1.0f, 2.0f}) == 2);

    Refs refs;
    const Refs fixed{};
    CHECK(refs.f() == 1 && Refs().f() == 2 && fixed.f() == 3);
    CHECK(static_cast<thread Refs&&>(refs).f() == 2 && refs.g() == 1 && Refs().g() == 2);
    CHECK(refs + 0 == 1 && Refs() + 0 == 2);

    Either either;
    float converted = either;
    CHECK(converted == 1);
    Alias alias{one};
    increment(alias);
    CHECK(alias.n == 2 && Number() - Number() == 7);

    // Neither an explicit constructor nor a copy of an lvalue makes a candidate viable.
    CHECK(braced({1}, n) == 2 && lent(Lender()) == 1);

    // No built-in `+=` takes a class that converts only to a value.
    Sum sum = one;
    sum += 2;
    CHECK(sum.n == 3 && similar(p) == 1 && !nullptr);
}
