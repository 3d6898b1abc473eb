#include <metal_stdlib>
using namespace metal;

// Each function leaves its own digit.
struct Marked {
    int marks = 0;
    Marked() {}
    Marked(const thread Marked& other) : marks(other.marks * 10 + 1) {}
    Marked(thread Marked& other) : marks(other.marks * 10 + 2) {}
    Marked(thread Marked&& other) : marks(other.marks * 10 + 3) {}
    thread Marked& operator=(const thread Marked& other) { marks = other.marks * 10 + 4; return *this; }
    thread Marked& operator=(thread Marked&& other) { marks = other.marks * 10 + 5; return *this; }
    int kind() thread && { return 1; }
    int kind() const thread & { return 2; }
};
struct HalfDefaulted {
    Marked part;
    HalfDefaulted() {}
    HalfDefaulted(thread HalfDefaulted&) = default;
    HalfDefaulted(const thread HalfDefaulted&) {}
};
struct NeedsMutable {
    int copies = 0;
    NeedsMutable() {}
    NeedsMutable(thread NeedsMutable& other) : copies(other.copies + 1) {}
};
struct HoldsMutable { NeedsMutable part; };
struct Pinned {
    Pinned() {}
    Pinned(const thread Pinned&) {}
    Pinned(thread Pinned&&) = delete;
    thread Pinned& operator=(thread Pinned&&) = delete;
};
struct HoldsPinned { Pinned pinned; Marked part; };
struct Unique { Unique() {} Unique(const thread Unique&) = delete; };

static Marked take(thread Marked&& marked) { return marked; }
static NeedsMutable pass(NeedsMutable value) { return value; }

struct Numeric {
    int value = 1;
    Numeric() {}
    explicit Numeric(int) : value(2) {}
    Numeric(thread Numeric&) : value(3) {}
    operator int() const { return value; }
};
struct Counting {
    Counting() {}
    Counting(int) {}
    Counting(thread Counting&) {}
    operator int() const { return 0; }
};
struct HoldsCounting {
    Counting part;
    int copies = 0;
    HoldsCounting() {}
    HoldsCounting(const thread HoldsCounting&) : copies(1) {}
    HoldsCounting(thread HoldsCounting&&) = default;
};
static Numeric pass(Numeric value) { return value; }

TEST {
    // A defaulted copy passes on the kind of reference that it takes.
    HalfDefaulted first, second = first;
    CHECK(second.part.marks == 2);
    // A class that declares a copy has no move, so its parts are copied from a temporary too.
    first = HalfDefaulted();
    CHECK(first.part.marks == 4);

    // The implicit copy takes what its parts need.
    HoldsMutable holder, copy = holder;
    CHECK(copy.part.copies == 1 && pass(holder.part).copies == 2);

    // An implicit move that a part forbids gives way to the copy.
    HoldsPinned pinned, moved = static_cast<thread HoldsPinned&&>(pinned);
    CHECK(moved.part.marks == 1);

    Marked marked;
    const Marked fixed;
    CHECK(take(Marked()).marks == 3);
    CHECK((one ? static_cast<thread Marked&&>(marked) : fixed).marks == 1);
    CHECK((one ? Marked() : fixed).kind() == 2 && (one ? Marked() : marked).kind() == 1);

    // A lambda copies only what it names.
    Unique unique;
    CHECK([=] { return fixed.marks; }() == 1);

    // An explicit constructor is no way to move a result.
    CHECK(pass(Numeric()).value == 3);
    // Nor is a conversion a way to move a part.
    HoldsCounting counting, taken = static_cast<thread HoldsCounting&&>(counting);
    CHECK(taken.copies == 1);
}
