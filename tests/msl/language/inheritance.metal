struct Root {
    int v;
    int get() const { return v; }
    static int shared() { return 9; }
    enum { Size = 3 };
};
struct Left : Root {};
struct Right : Root {};
struct Both : Left, Right {
    int sum() const { return 10 * Left::v + Right::v; }
    int calls() const { return 10 * Left::get() + this->Right::get(); }
};
static int read(thread const Right& right) { return right.v; }
static bool is_null(thread Right* right) { return right == nullptr; }

struct Base {
    int f(int) { return 1; }
    int g(int) { return 1; }
    template <typename T> int h(thread T*) { return 1; }
    int operator()(int) const { return 1; }
    int operator=(int) { return 1; }
    operator int() const { return 1; }
protected:
    int hidden = 7;
    int guarded() { return 8; }
};
struct Derived : Base {
    using Base::f, Base::g, Base::h, Base::operator(), Base::operator=, Base::operator int;
    using Base::hidden;
    using Base::guarded;
    int f(float) { return 2; }
    int g(int) { return 2; }
    template <typename T> int h(T) { return 2; }
    int operator()(float) const { return 2; }
};
// Its implicit assignment hides that of its base.
struct Wraps : Base { int n; Wraps(int n) : n(n) {} };

struct Made { int n; Made(int n = 4) : n(n) {} Made(float) : n(-1) {} };
struct First : Made { using Made::Made; };
struct Second : Made { using Made::Made; Second(float) : Made(2) {} };
struct Pair : First, Second { using Second::Second; };

template <int N> struct Tag {
    int n;
    Tag(int n = 0) : n(n + N) {}
};
template <typename... Bases> struct All : Bases... {
    All(int n) : Bases(n)... {}
    int sum() const { return (0 + ... + Bases::n); }
};
template <typename... F> struct Overloaded : F... { using F::operator()...; };
template <typename... F> Overloaded(F...) -> Overloaded<F...>;
template <int N, typename T> struct Slot { T value; };
struct Tuple : Slot<0, int>, Slot<1, float> {};
template <int N, typename T> static T get(thread const Slot<N, T>& slot) { return slot.value; }

struct Fixed { int which() { return 1; } };
struct Other { int which() { return 2; } };
template <typename T> struct Mixed : T, Fixed { int call() { return which(); } };

// Two objects of one type never share an address.
struct Empty {};
struct EmptyLeft : Empty {};
struct EmptyRight : Empty {};
struct TwoEmpty : EmptyLeft, EmptyRight {};
struct Holds : Empty { Empty first; int n; };
struct Shares : EmptyLeft, EmptyRight { int n; };
// Only a class that is not plain data lends its tail padding.
struct Padded { Made made; char c; };
struct InPadding : Padded { char d; };

struct Counter { static int start() { return 4; } };
struct FirstCounter : Counter {};
struct SecondCounter : Counter {};
struct Counters : FirstCounter, SecondCounter {};

TEST {
    Both b;
    b.Left::v = one;
    b.Right::v = 2 * one;
    CHECK(b.Left::v == 1 && b.Right::v == 2 && b.sum() == 12 && b.calls() == 12);
    CHECK(b.Right::get() == 2 && (&b)->Left::get() == 1 && read(b) == 2);
    CHECK(b.shared() == 9 && Both::Size == 3 && sizeof(Both) == 8);
    thread Root& root = static_cast<thread Right&>(b);
    CHECK(root.v == 2 && &static_cast<thread Both&>(static_cast<thread Right&>(root)) == &b);
    Right other = {{5}};
    (one ? b : other).v = 6;
    CHECK(b.Right::v == 6);
    thread Both* none = nullptr;
    CHECK(is_null(none) && !is_null(one ? &b : none) && is_null(one ? none : &b));
    int evaluated = 0;
    CHECK((++evaluated, b).shared() + (++evaluated, b).Size == 12 && evaluated == 2);

    Derived d;
    CHECK(d.f(one) == 1 && d.f(1.0f) == 2 && d.g(one) == 2 && d.Base::g(one) == 1);
    CHECK(d.h(&evaluated) == 1 && d.h(one) == 2 && d(one) == 1 && d(1.0f) == 2);
    CHECK((d = 5) == 1 && int(d) == 1 && d.hidden == 7 && d.guarded() == 8);
    Wraps wraps(0);
    wraps = 5 * one;
    CHECK(wraps.n == 5);

    CHECK(First().n == 4 && First(1.0f).n == -1 && Second(1.0f).n == 2 && Second(one).n == 1);
    Pair pair(7 * one);
    CHECK(pair.First::n == 4 && pair.Second::n == 7);

    CHECK(All<Tag<1>, Tag<20>>(one).sum() == 23 && All<>(one).sum() == 0);
    const Overloaded visit{[](int) { return 1; }, [=](float) { return 2 * one; }};
    CHECK(visit(one) == 1 && visit(1.0f) == 2);
    Tuple tuple = {{one}, {2.5f}};
    CHECK(get<0>(tuple) == 1 && get<1>(tuple) == 2.5f);
    CHECK(Mixed<Other>().call() == 1);

    CHECK(sizeof(TwoEmpty) == 2 && sizeof(Holds) == 8 && sizeof(Shares) == 4);
    CHECK(sizeof(InPadding) == 8);

    // A static member needs no one subobject of a repeated base.
    CHECK(Counters().Counter::start() == 4);
}
