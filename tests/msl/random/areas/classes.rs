//! Classes: constructors, copies and moves, methods, operators, conversions, unions and destructors.
//!
//! Each special member function leaves its mark in the object, so a copy too many or too few shows.
//! Where C++ lets a compiler elide a copy, Metal's answer is clang's.

use super::{INTEGERS, condition, input, integer};
use crate::random::dice::Dice;
use crate::random::program::Program;

/// `$` stands for the class, and `#` for a number that is the function's own.
const SPECIAL_MEMBERS: [(&str, &str); 5] = [
    ("$(const thread $& o)", ": v(o.v * 7 + #) {}"),
    ("$(thread $& o)", ": v(o.v * 7 + #) {}"),
    ("$(thread $&& o)", ": v(o.v * 7 + #) { o.v = #; }"),
    ("thread $& operator=(const thread $& o)", "{ v = v * 3 + o.v * 7 + #; return *this; }"),
    ("thread $& operator=(thread $&& o)", "{ v = v * 3 + o.v * 7 + #; o.v = #; return *this; }"),
];

/// Members, each with a use in which `@` stands for an object.
const MEMBERS: [(&str, &str); 22] = [
    ("uint get() thread & { return v + #; }", "@.get()"),
    ("uint get() const thread & { return v + #; }", "@.get()"),
    ("uint get() thread && { return v + #; }", "@.get()"),
    ("uint peek() { return v + #; } uint peek() const { return v - #; }", "@.peek()"),
    ("$ self() const { return *this; }", "@.self().state()"),
    ("mutable uint count = #; uint tick() const { return ++count; }", "@.tick()"),
    ("static uint twice(uint n) { return n * 2 + #; }", "@.twice(3)"),
    ("$ operator+(uint n) const { return $(v + n * #); }", "(@ + 2).state()"),
    ("friend $ operator-(uint n, $ o) { o.v = n - o.v; return o; }", "(2 - @).state()"),
    ("$ operator-() const { $ r(#); r.v -= v; return r; }", "(-@).state()"),
    ("thread $& operator+=(const thread $& o) { v += o.v * #; return *this; }", "(@ += 5).state()"),
    ("thread $& operator++() { v += #; return *this; }", "(++@).state()"),
    ("$ operator++(int) { $ old = *this; v += #; return old; }", "(@++).state()"),
    ("thread uint& operator[](int) { return v; } uint operator[](int) const { return #; }", "@[0]"),
    ("uint operator()(uint a, uint b = #) const { return v * a + b; }", "@(3)"),
    ("const thread $* operator->() const { return this; }", "@->v"),
    (
        "friend bool operator<(const thread $& a, const thread $& b) { return a.v < b.v; }",
        "(99 < @)",
    ),
    ("uint operator,(int) const { return v + #; }", "(@, 1)"),
    ("uint operator&&(bool b) const { return v + b; }", "(@ && true)"),
    ("explicit operator bool() const { return v & 1; }", "(@ ? 3 : 4)"),
    ("operator short() const { return v + #; }", "(@ * 3)"),
    (
        "template <class T> explicit operator thread T*() const { return nullptr; }",
        "!(thread int*)@",
    ),
];

/// Functions that give a `$`, each with a call in which `@` stands for an object.
const FUNCTIONS: [(&str, &str); 12] = [
    ("$ pass($ o) { return o; }", "pass(@)"),
    ("$ bracket($ o) { return (o); }", "bracket(@)"),
    ("$ copy(const thread $& o) { return o; }", "copy(@)"),
    ("$ take(thread $&& o) { return o; }", "take(@)"),
    ("$ keep(const $ o) { return o; }", "keep(@)"),
    ("$ local(const thread $& o) { $ r(o.v); r.v += 1; return r; }", "local(@)"),
    (
        "$ either(const thread $& o) { $ a(o.v), b(2); if (o.v & 1) return a; return b; }",
        "either(@)",
    ),
    ("$ early(const thread $& o) { if (o.v & 1) return $(3); $ r(o.v); return r; }", "early(@)"),
    ("$ choose($ o) { $ r(4); return o.v & 1 ? o : r; }", "choose(@)"),
    ("$ braced($ o) { return {o}; }", "braced(@)"),
    ("$ member($ o) { struct Box { $ inner; } box{o}; return box.inner; }", "member(@)"),
    ("auto deduce($ o) { return o; }", "deduce(@)"),
];

pub fn generate(dice: &Dice, program: &mut Program) {
    let inner = Class::define(dice, program, "Inner", None);
    inner.exercise(program);
    Class::define(dice, program, "Outer", Some("Inner")).exercise(program);
    match dice.one_in(2) {
        true => unions(dice, program),
        false => destructors(dice, program),
    }
}

struct Class<'a> {
    dice: &'a Dice,
    name: &'a str,
    /// Expressions that use an object's members.
    uses: Vec<&'a str>,
    /// Expressions that make an object from another.
    calls: Vec<&'a str>,
}

impl<'a> Class<'a> {
    fn define(dice: &'a Dice, program: &mut Program, name: &'a str, part: Option<&str>) -> Self {
        let fill =
            |text: &str| text.replace('$', name).replace('#', &dice.roll(1..100).to_string());
        let (base, member, initializer, state) = match (part, dice.roll(..3)) {
            (None, _) => (String::new(), String::new(), String::new(), "0".to_owned()),
            (Some(part), 0) => (
                format!(" : {part}"),
                String::new(),
                format!(", {part}(n + 1)"),
                format!("{part}::state()"),
            ),
            (Some(part), 1) => (
                String::new(),
                format!("{part} part;"),
                ", part(n + 1)".to_owned(),
                "part.state()".to_owned(),
            ),
            (Some(part), _) => (
                String::new(),
                format!("{part} parts[2];"),
                String::new(),
                "parts[1].state()".to_owned(),
            ),
        };
        program.define(fill(&format!("struct ${base} {{\nuint v = #; {member}")));
        program.define(fill(dice.pick(&["$() = default;", "$() {}", "$() : $(#u) { v += 1; }"])));
        program.define(fill(&format!(
            "{}$(uint n) : v(n){initializer} {{}}",
            dice.maybe(5, "explicit ")
        )));
        program.define(format!("uint state() const {{ return v + 31 * {state}; }}"));
        // A class with a part more often leaves its copies to the compiler.
        for (signature, body) in
            dice.several(if part.is_some() { 0..4 } else { 2..6 }, &SPECIAL_MEMBERS)
        {
            let body = match dice.roll(..12) {
                0 => "= delete;",
                1..=3 => "= default;",
                _ => body,
            };
            program.try_define(fill(&format!("{signature} {body}")));
        }
        let members = dice.several(4..8, &MEMBERS);
        members.iter().for_each(|(member, _)| program.try_define(fill(member)));
        program.define("};");
        let functions = dice.several(3..=3, &FUNCTIONS);
        functions.iter().for_each(|(function, _)| program.try_define(fill(function)));

        let uses = members.iter().map(|member| member.1).collect();
        Self { dice, name, uses, calls: functions.iter().map(|function| function.1).collect() }
    }

    fn exercise(&self, program: &mut Program) {
        let Self { dice, name, .. } = *self;
        program.run(format!(
            "{{\n{name} a({}), b({}); const {name} c({});",
            input(dice),
            input(dice),
            input(dice)
        ));
        for _ in 0..7 {
            let object = self.object(dice.roll(..3));
            program.try_run(match dice.roll(..12) {
                0 => format!("{{ {name} n = {object}; SHOW(n.state()); }}"),
                1 => format!("{{ {name} n{{{object}}}; SHOW(n.state()); }}"),
                2 => format!("{{ const thread {name}& n = {object}; SHOW(n.state()); }}"),
                3 => format!("{{ {name} n[3] = {{{object}, 6u}}; SHOW(n[{} % 3].state()); }}", input(dice)),
                4 => format!("{{ auto f = [n = {object}, c] {{ return n.state() + c.state(); }}; SHOW(f()); }}"),
                5 | 6 => format!("b = {object}; SHOW(b.state());"),
                7 => format!("SHOW({object}.state());"),
                _ => format!("SHOW({});", dice.pick(&self.uses).replace('@', &object)),
            });
        }
        program.run("SHOW(a.state()); SHOW(b.state());\n}");
    }

    /// An object of any value category. No reference in it outlives a temporary.
    fn object(&self, depth: usize) -> String {
        let Self { dice, name, .. } = *self;
        if depth == 0 {
            return match dice.roll(..6) {
                0 => format!("{name}({} + 1)", input(dice)),
                1 => format!("static_cast<thread {name}&&>(a)"),
                2 => "c".to_owned(),
                _ => "a".to_owned(),
            };
        }
        let inner = self.object(depth - 1);
        match dice.roll(..7) {
            0 => format!("({} ? {inner} : {})", condition(dice), self.object(0)),
            1 => format!("static_cast<{name}>({inner})"),
            2 => format!("[]({name} o) {{ return o; }}({inner})"),
            _ => dice.pick(&self.calls).replace('@', &inner),
        }
    }
}

/// Reads of another member than the last one written, which clang defines.
fn unions(dice: &Dice, program: &mut Program) {
    let [(a, a_size), (b, b_size), (c, _)] = [(); 3].map(|()| dice.pick(&INTEGERS[..6]));
    let members = format!(
        "uint words[2]; {a} first[{}]; struct {{ {b} head, tail[{}]; }}; {c} single;",
        8 / a_size,
        8 / b_size - 1
    );
    program.define(match dice.one_in(2) {
        true => format!("union Mixed {{ {members} }};"),
        false => format!("struct Mixed {{ union {{ {members} }}; uchar tag = 1; }};"),
    });
    program.run(format!("Mixed u = {{{}, {}}};", input(dice), input(dice)));
    let part = || match dice.roll(..4) {
        0 => format!("first[{} % {}]", input(dice), 8 / a_size),
        1 => format!("tail[{}]", dice.roll(..8 / b_size - 1)),
        _ => dice.pick(&["head", "single"]).to_owned(),
    };
    program.run(format!("u.{} = {};", part(), integer(dice, "int")));
    program.run(format!("Mixed w = u; w.{} += u.{};", part(), part()));
    program.run("SHOW(w.words[0]); SHOW(w.words[1]); SHOW(sizeof(Mixed));");
}

/// Objects that record when they are destroyed, in scopes that are left in every way.
fn destructors(dice: &Dice, program: &mut Program) {
    program.define(
        "struct Guard { thread uint* order; uint id; ~Guard() { *order = *order * 5 + id; } };",
    );
    program.define("struct Guards : Guard { Guard more[2]; ~Guards() { *order += 1; } };");
    program.define("uint scopes(thread uint* order, uint x0, uint x1, uint x2, uint x3) {");
    let (mut is_in_loop, depth) = (false, dice.roll(1..4));
    for level in 0..depth {
        program.define(match dice.one_in(4) {
            true => format!("Guards g{level}{{{{order, 1}}, {{{{order, 2}}, {{order, 3}}}}}};"),
            false => format!("Guard g{level}{{order, {level}}}, h{level}{{order, 4}};"),
        });
        let jumps = ["return *order", "break", "continue"];
        program.define(format!(
            "if {} {};",
            condition(dice),
            dice.pick(&jumps[..if is_in_loop { 3 } else { 1 }])
        ));
        let opens_loop = !is_in_loop && dice.one_in(2);
        program.define(match opens_loop {
            true => format!("for (Guard i{{order, 0}}; i.id < ({} & 3); ++i.id) {{", input(dice)),
            false => format!("if (Guard i{{order, 7}}; {}) {{", condition(dice)),
        });
        is_in_loop |= opens_loop;
    }
    program.define(format!("*order += 2; {} return *order; }}", "}".repeat(depth)));
    program.run("uint order = 1; SHOW(scopes(&order, x0, x1, x2, x3)); SHOW(order);");
}
