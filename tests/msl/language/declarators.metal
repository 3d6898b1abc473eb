struct Twice {
    int n;
    Twice(int n = 4) : n(n) {}
    int operator()(int more) const { return 2 * (n + more); }
};

static int (named)(int (n), thread int (*(rows))[2]) { return n + rows[1][0]; }

TEST {
    // What can be a declaration is one.
    int(a)(one);
    int((b)){2}, (c) = 3, d(4);
    int(e)[2];
    thread int(*f)(&a);
    Twice(g);
    Twice(h)(5);
    e[one] = *f;
    CHECK(a == 1 && b == 2 && c == 3 && d == 4 && e[1] == 1 && g.n == 4 && h.n == 5);
    int sum = 0;
    int both[] = {1, 2};
    for (int(each) : both) sum += each;
    Twice(a)(b) > 0 ? ++sum : --sum;
    int(a), ++sum;
    CHECK(sum == 5);
    int rows[2][2] = {{1, 2}, {3, 4}};
    CHECK(named(one, rows) == 4);
}
