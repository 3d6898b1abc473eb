enum How { Made, Copied, Moved, Forwarded, Sliced };

struct C {
    How how = Made;
    C() = default;
    C(thread const C&) : how(Copied) {}
    C(thread C&&) : how(Moved) {}
    void operator=(thread const C&) { how = Copied; }
    void operator=(thread C&&) { how = Moved; }
};
struct Holder { C c; };
struct OnlyCopies { C c; OnlyCopies() = default; OnlyCopies(thread const OnlyCopies&) = default; };
struct MovesByDefault {
    C c;
    MovesByDefault() = default;
    MovesByDefault(thread const MovesByDefault&) {}
    MovesByDefault(thread MovesByDefault&&) = default;
};
struct Takes { How how; Takes(thread const C&) : how(Copied) {} Takes(thread C&&) : how(Moved) {} };
struct Greedy {
    How how = Made;
    Greedy() = default;
    template <typename T> Greedy(thread T&&) : how(Forwarded) {}
    template <typename T> void operator=(thread T&&) { how = Sliced; }
};
struct Child;
struct Parent { How how = Made; Parent() = default; Parent(thread const Child&) : how(Sliced) {} };
struct Child : Parent {};
struct More : C {};

template <typename T> static thread T&& moved(thread T& object) {
    return static_cast<thread T&&>(object);
}
static C parameter(C c) { return c; }
static C parenthesised(C c) { return (c); }
static C reference(thread C& c) { return c; }
static C member(Holder h) { return h.c; }
static Takes converted() { C c; return c; }
static C named(int n) { C c; if (n) return c; return c; }
static C either(int n) { C a, b; if (n) return a; return b; }
static How seen(thread const C& c) { return c.how; }

struct Counted { thread int* ends; ~Counted() { ++*ends; } };
static Counted counted(thread int* ends) { Counted other{ends}, result{ends}; return result; }

TEST {
    C c;
    CHECK(parameter(C()).how == Moved && parenthesised(C()).how == Moved);
    CHECK(reference(c).how == Copied && member(Holder()).how == Copied);
    CHECK(converted().how == Moved && named(one).how == Made && either(one).how == Moved);
    CHECK(seen(More()) == Made);

    Holder holder;
    OnlyCopies only;
    MovesByDefault defaulted;
    CHECK(Holder(holder).c.how == Copied && Holder(moved(holder)).c.how == Moved);
    CHECK(OnlyCopies(moved(only)).c.how == Copied);
    CHECK(MovesByDefault(moved(defaulted)).c.how == Moved);
    holder = Holder();
    CHECK(holder.c.how == Moved);
    holder = {};
    CHECK(holder.c.how == Moved);

    // A template is no copy constructor, but may fit better than one.
    Greedy greedy;
    const Greedy fixed;
    Greedy from_variable = greedy, from_constant = fixed, from_expiring = moved(greedy);
    CHECK(from_variable.how == Forwarded && from_constant.how == Made && from_expiring.how == Made);
    from_constant = greedy;
    from_variable = fixed;
    CHECK(from_constant.how == Sliced && from_variable.how == Made);
    Child child;
    Parent parent = child;
    CHECK(parent.how == Sliced);

    int ends = 0;
    {
        Counted kept = counted(&ends);
        CHECK(ends == 1);
    }
    CHECK(ends == 2);
}
