//! Inheritance: several and repeated bases, hiding, using-declarations, casts and layout.
//!
//! All classes draw their members' names from the same few, so that they hide each other.

use super::{INTEGERS, condition, input};
use crate::random::dice::Dice;
use crate::random::program::{Memory, Program};

const FIELDS: [&str; 3] = ["a", "b", "c"];
const PARAMETERS: [&str; 4] = ["int", "uint", "float", "short"];

/// The class at index 2 is named `C2`.
struct Class {
    bases: Vec<usize>,
    fields: Vec<&'static str>,
}

/// The classes from the most derived one to one of its subobjects.
type Path = Vec<usize>;

pub fn generate(dice: &Dice, program: &mut Program) {
    // A constructor lets a derived class use its base's tail padding, and keeps it out of buffers.
    let has_constructors = dice.one_in(2);
    let space = if has_constructors {
        "thread"
    } else {
        dice.pick(&["thread", "thread", "device", "threadgroup"])
    };
    let mut hierarchy = Hierarchy { dice, space, has_constructors, classes: Vec::new() };
    for _ in 0..dice.roll(3..6) {
        hierarchy.define_class(program);
    }
    let last = hierarchy.classes.len() - 1;
    if has_constructors {
        program.run(format!("C{last} o({});", input(dice)));
    } else {
        program.memory_type = format!("C{last}");
        program.memory = Memory::Noise;
        program.run(match space {
            "thread" => "Memory o = table;",
            "device" => "device Memory& o = memory;",
            _ => "threadgroup Memory& o = shared = table;",
        });
    }
    let paths = hierarchy.paths(vec![last]);
    // An access to a buffer is dearer to compile.
    let (uses, results) = if space == "thread" { (12, 8) } else { (6, 2) };
    for _ in 0..uses {
        program.try_run(hierarchy.statement(&dice.pick(&paths)));
    }
    for path in dice.several(results..=results, &paths) {
        for field in &hierarchy.classes[path[path.len() - 1]].fields {
            program.try_run(format!("SHOW({}.{field});", hierarchy.subobject(&path)));
        }
    }
}

struct Hierarchy<'a> {
    dice: &'a Dice,
    space: &'a str,
    has_constructors: bool,
    classes: Vec<Class>,
}

impl Hierarchy<'_> {
    fn define_class(&mut self, program: &mut Program) {
        let Self { dice, space, .. } = *self;
        let index = self.classes.len();
        let earlier = Vec::from_iter(index.saturating_sub(3)..index);
        let mut bases = dice.several(if index < 3 { 0..=1 } else { 2..=2 }, &earlier);
        // A direct base that is also an indirect one could not be named, so it is rare.
        if let [first, second] = bases[..]
            && self
                .paths(vec![first.max(second)])
                .iter()
                .any(|path| path.contains(&first.min(second)))
            && !dice.one_in(4)
        {
            bases = vec![first.max(second)];
        }
        if index > 0 && bases.is_empty() && !dice.one_in(3) {
            bases.push(0);
        }
        let fields = dice.several(0..3, &FIELDS);

        let names = Vec::from_iter(bases.iter().map(|base| format!("C{base}")));
        let colon = if bases.is_empty() { "" } else { " : " };
        program.define(format!("struct C{index}{colon}{} {{", names.join(", ")));
        for field in &fields {
            program.define(format!("{} {field};", dice.pick(&INTEGERS[..dice.pick(&[6, 8])]).0));
        }
        if self.has_constructors {
            let parts = names.iter().map(String::as_str).chain(fields.iter().copied());
            let initializers =
                Vec::from_iter(parts.map(|part| format!("{part}(n * 3 + {})", dice.roll(..99))));
            program.define(match &names[..] {
                [base] if fields.is_empty() && dice.one_in(2) => format!("using {base}::{base};"),
                [] if fields.is_empty() => format!("C{index}(uint) {{}}"),
                _ => format!("C{index}(uint n) : {} {{}}", initializers.join(", ")),
            });
        }
        for parameter in dice.several(0..3, &PARAMETERS) {
            let value = dice.pick(&[&fields[..], &["0", dice.pick(&FIELDS)]].concat());
            let qualifier = dice.maybe(3, "const ");
            program.try_define(format!(
                "uint f({parameter}) {qualifier}{space} {{ return {value} + {}; }}",
                dice.roll(..999)
            ));
        }
        if dice.one_in(3) {
            program.define(format!(
                "enum {{ id = {index} }}; static uint which() {{ return {index}; }}"
            ));
        }
        for base in &names {
            for member in dice.several(0..3, &["f", "f", "a", "which"]) {
                program.try_define(format!("using {base}::{member};"));
            }
            if dice.one_in(3) {
                program.try_define(format!(
                    "uint g() {space} {{ return {base}::{}; }}",
                    self.member()
                ));
            }
        }
        program.define("};");
        self.classes.push(Class { bases, fields });
    }

    /// `start`, and every longer path that begins with it.
    fn paths(&self, start: Path) -> Vec<Path> {
        let bases = &self.classes[start[start.len() - 1]].bases;
        let longer = bases.iter().flat_map(|&base| self.paths([&start[..], &[base]].concat()));
        longer.chain([start.clone()]).collect()
    }

    /// Casts `o` along a path, one step at a time.
    fn subobject(&self, path: &[usize]) -> String {
        let cast = |object, class| format!("static_cast<{} C{class}&>({object})", self.space);
        path[1..].iter().fold("o".to_owned(), cast)
    }

    fn member(&self) -> String {
        match self.dice.roll(..8) {
            0 => self.dice.pick(&["id", "which()", "g()"]).to_owned(),
            1..=4 => format!("f({}(1))", self.dice.pick(&PARAMETERS)),
            _ => self.dice.pick(&FIELDS).to_owned(),
        }
    }

    fn statement(&self, path: &Path) -> String {
        let Self { dice, space, .. } = *self;
        let (whole, class, middle) = (path[0], path[path.len() - 1], dice.pick(path));
        let (object, field) = (self.subobject(path), dice.pick(&FIELDS));
        let offset =
            |pointer: String| format!("SHOW(({space} char*){pointer} - ({space} char*)&o);");
        match dice.roll(..16) {
            0 | 1 => format!("SHOW(o.{});", self.member()),
            2..=4 => format!("SHOW(o.C{class}::{});", self.member()),
            5 | 6 => format!("SHOW({object}.{});", self.member()),
            7 => format!("(&o)->C{class}::{field} += {};", input(dice)),
            8 => offset(format!("&{object}")),
            9 => offset(format!("static_cast<{space} C{middle}*>(&{object})")),
            10 => format!("SHOW(sizeof(C{class}) * 100 + alignof(C{class}));"),
            11 => format!("{{ C{class} slice = {object}; SHOW(slice.{field}); }}"),
            // It must spare the members that lie in the base's tail padding.
            12 if self.has_constructors => format!("{object} = C{class}({});", input(dice)),
            12 => format!("{object} = C{class}{{}};"),
            // A null pointer stays null, whatever the offset of the base.
            13 => format!(
                "{{ {space} C{whole}* p = {} ? &o : nullptr; {space} C{class}* q = p; \
                 SHOW(q ? q->{field} : 1); SHOW(static_cast<{space} C{whole}*>(q) == nullptr); }}",
                condition(dice)
            ),
            14 => format!(
                "SHOW(&o == &{object}); SHOW(({} ? &o : &{object})->{field});",
                condition(dice)
            ),
            _ => format!("SHOW((({space} C{middle}&){object}).{});", self.member()),
        }
    }
}
