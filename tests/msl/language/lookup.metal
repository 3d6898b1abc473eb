// What a name, a deduction or an operator finds, where a near miss would still compile.

struct Friendly { friend int greet(Friendly) { return 1; } };
struct Converts { operator Friendly() const { return {}; } };
struct Inherits : Friendly {};
static int greet(...) { return 2; }

template <typename...> struct List {};
template <typename T> struct One {};
template <template <typename> class C, typename T> static int wrapped(C<T>) { return sizeof(T); }
template <typename T> static int wrapped(T) { return 0; }
template <typename T> struct Count { enum { value = 0 }; };
template <template <typename...> class C, typename... A> struct Count<C<A...>> {
    enum { value = sizeof...(A) };
};
template <typename R, typename... A> struct Count<R(A...)> { enum { value = 10 + sizeof...(A) }; };

template <typename T> static int kind() { return 0; }
template <> int kind<const int>() { return 1; }
template <> int kind<thread int&>() { return 2; }
struct Members { const int fixed; thread int& alias; int plain; };

template <typename T, int N> constexpr int length_of(thread T (&)[N]) { return N; }
struct Sized { int n; constexpr int size() const { return 2; } };

namespace ranges {
struct Three {};
struct Position {
    int n;
    void operator++() { ++n; }
    int operator*() const { return n; }
    bool operator!=(Position other) const { return n != other.n; }
};
static Position begin(Three) { return {1}; }
static Position end(Three) { return {4}; }
}

struct Cell {
    int v;
    thread Cell& operator=(int n) { v = n; return *this; }
    void operator+=(int n) { v += n; }
};
struct Alias { int v; operator thread int&() { return v; } };
struct Points { int v; operator thread int*() { return &v; } };
struct Early { union { int first; }; int second; Early() : second(first + 1), first(5) {} };
struct Fields { int a, b; };
struct Split : Fields {};

struct Copies {
    thread int* count;
    Copies(thread int* count) : count(count) {}
    Copies(thread const Copies& other) : count(other.count) { ++*count; }
};
template <typename... T> static int captured(T... values) {
    return [values...] { return (0 + ... + values); }() + [=] { return (0 + ... + values); }();
}

namespace outer {
    namespace inner { enum { level = 1 }; }
}
enum { level = 2 };
namespace relay { using namespace outer::inner; }
namespace outer { using namespace relay; static int seen_level() { return level; } }
namespace far { enum { distant = 7 }; }
namespace near { inline namespace latest { using namespace far; } }
namespace near::latest { static int twice(long) { return 1; } }
namespace near { using near::twice; static int twice(long) { return 2; } }

TEST {
    CHECK(greet(Friendly()) == 1 && greet(Inherits()) == 1 && greet(Converts()) == 2);
    CHECK(wrapped(One<short>()) == 2 && wrapped(one) == 0);
    CHECK(Count<List<int, int>>::value == 2 && Count<int>::value == 0 && Count<int(int)>::value == 11);

    int n = one;
    const Members members{1, n, 2};
    CHECK(kind<decltype(members.fixed)>() == 1 && kind<decltype(members.alias)>() == 2);
    CHECK(kind<decltype(members.plain)>() == 0);

    int three[3];
    Sized sized{one};
    int same[length_of(three) * sized.size()];
    CHECK(sizeof(same) == 24);

    int sum = 0;
    for (int each : ranges::Three()) sum += each;
    auto [a, b] = Split{{one, 2}};
    CHECK(sum == 6 && a == 1 && b == 2 && Early().second == 6);

    // The right side of an assignment comes first, for an overloaded one too.
    Cell cells[4] = {};
    cells[n++] = n++;
    cells[n++ - 1] += n++;
    CHECK(cells[2].v == 1 && cells[3].v == 3);
    Alias alias{one};
    Points points{one};
    alias += 2;
    CHECK(++alias == 4 && *points == 1);

    int count = 0;
    Copies unnamed(&count);
    CHECK([=] { return n; }() == 5 && count == 0 && captured(one, 2) == 6 && captured() == 0);

    // A using-directive in an inline namespace counts for the namespace around it.
    CHECK(near::distant == 7);
    // Its function stays its own, though a using-declaration around it names that.
    CHECK(near::latest::twice(0) == 1);
    // One that is reached through another counts as if it stood in the place of that one.
    CHECK(outer::seen_level() == 1);
}
