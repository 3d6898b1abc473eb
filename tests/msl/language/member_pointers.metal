struct Head { char tag; };
struct Point {
    int a, b;
    float c;
    int sum(int n) const { return a + b + n; }
    int product(int n) const { return a * b * n; }
    void set(thread const int& n) { a = n; }
    void add(thread const int& n) { a += n; }
    thread int& first() { return a; }
    thread int& second() { return b; }
    int which(int) { return 1; }
    int which(float) { return 2; }
};
struct Tagged : Head, Point { int other(int) const { return -1; } };

template <int Point::*Member> static int get(Point p) { return p.*Member; }
template <auto Member> static auto any(Point p) { return p.*Member; }
template <int (Point::*Method)(float)> static int call(Point p) { return (p.*Method)(0); }
template <typename T, typename C> static T read(thread const C& object, T C::*member) {
    return object.*member;
}
template <typename R, typename C, typename... A>
static R apply(thread const C* object, R (C::*method)(A...) const, A... arguments) {
    return (object->*method)(arguments...);
}
template <typename T> struct Owner;
template <typename T, typename C> struct Owner<T C::*> { using type = C; };
template <typename T, thread int* = nullptr> static int with_null(T) { return 1; }

struct Handle { Point p; int operator->*(int Point::*member) const { return -(p.*member); } };

TEST {
    Point p = {3 * one, 4, 0.5f};
    CHECK(get<&Point::b>(p) == 4 && any<&Point::c>(p) == 0.5f && call<&Point::which>(p) == 2);
    CHECK(read(p, &Point::a) == 3 && read(p, &Point::c) == 0.5f && with_null(p) == 1);
    CHECK(sizeof(Owner<decltype(&Point::c)>::type) == 12 && sizeof(int Point::*) == 8);

    int Point::*fields[] = {&Point::a, &Point::b};
    int Point::*none = nullptr;
    p.*fields[one] += 1;
    CHECK(p.b == 5 && (&p)->*fields[one - 1] == 3 && 2 * p.*fields[one] == 10);
    CHECK(!none && fields[0] && fields[one] == &Point::b && fields[0] != fields[one] && none == 0);
    device Point* stored = (device Point*)scratch;
    stored->*fields[one] = 9;
    CHECK(stored->b == 9 && Handle{p}->*fields[one] == -5);

    Tagged tagged = {{'t'}, p};
    int Tagged::*derived = fields[one], Tagged::*still_none = none;
    CHECK(tagged.*derived == 5 && tagged.*fields[0] == 3 && !still_none);
    CHECK(static_cast<int Point::*>(derived) == &Point::b && derived == fields[1]);

    using Method = int (Point::*)(int) const;
    Method method = one ? &Point::product : &Point::sum;
    CHECK((p.*method)(2) == 30 && apply(&p, &Point::sum, 1) == 9 && (tagged.*method)(1) == 15);
    int (Tagged::*inherited[])(int) const = {&Tagged::other, method};
    CHECK((tagged.*inherited[one])(1) == 15 && (tagged.*inherited[one - 1])(1) == -1);
    void (Point::*change)(thread const int&) = one ? &Point::add : &Point::set;
    int evaluated = 0;
    (p.*change)(++evaluated);
    (p.*(one ? &Point::second : &Point::first))() = 7;
    CHECK(p.a == 4 && p.b == 7 && evaluated == 1);
}
