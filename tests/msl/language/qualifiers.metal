#include <metal_stdlib>
using namespace metal;

static int pointee(const thread int*) { return 1; }
static int pointee(const volatile thread int*) { return 2; }
static int referent(thread int&) { return 1; }
static int referent(const volatile thread int&) { return 2; }
static int referent(long) { return 3; }
template <class T> bool deduces_volatile(thread T&) { return is_volatile_v<T>; }
template <class T> bool strips_volatile(volatile thread T&) { return is_same_v<T, int>; }

struct Cell {
    const int fixed;
    int kind() { return 1; }
    int kind() volatile { return 2; }
};

TEST {
    int plain = one;
    volatile int changing = one;
    CHECK(pointee(&plain) == 1 && pointee(&changing) == 2);
    // A temporary does not bind to a `const volatile` reference.
    CHECK(referent(plain) == 1 && referent(changing) == 2 && referent(one + 1) == 3);
    CHECK(deduces_volatile(changing) && !deduces_volatile(plain) && strips_volatile(changing));
    CHECK(is_same_v<remove_cv_t<const volatile int>, int> && !is_same_v<volatile int, int>);

    Cell cell = {1};
    volatile Cell other = {2};
    CHECK(cell.kind() == 1 && other.kind() == 2);
    CHECK(is_same_v<decltype(other.fixed), const int>);

    volatile device atomic_int* counter = (volatile device atomic_int*)scratch;
    atomic_store_explicit(counter, 4, memory_order_relaxed);
    CHECK(atomic_fetch_add_explicit(counter, one, memory_order_relaxed) == 4);

    device int* __restrict restricted = (device int*)scratch;
    CHECK(is_same_v<decltype(restricted), device int*> && *restricted == 5);
}
