//! Random statements: assignments, pointers, branches, bounded loops and calls.

use super::{Generator, Place, Type, declaration, type_name};

/// The jumps that are allowed at a place.
#[derive(Clone, Copy, Default)]
pub struct Jumps {
    can_break: bool,
    can_continue: bool,
    can_return: bool,
}

impl Generator<'_> {
    /// What the statements declare is out of scope afterwards.
    pub fn statements(&mut self, count: usize, jumps: Jumps) -> String {
        let outer = self.variables.len();
        let text = (0..count).map(|_| self.statement(jumps)).collect();
        self.variables.truncate(outer);
        text
    }

    fn block(&mut self, jumps: Jumps) -> String {
        let count = self.dice.roll(1..4);
        format!("{{\n{}}}\n", self.statements(count, jumps))
    }

    fn statement(&mut self, jumps: Jumps) -> String {
        if self.budget > 0 && self.dice.one_in(3) {
            self.budget -= 1;
            return match self.dice.roll(..8) {
                0 => format!("if ({}) {}", self.condition(), self.block(jumps)),
                1 => format!(
                    "if ({}) {}else {}",
                    self.condition(),
                    self.block(jumps),
                    self.block(jumps)
                ),
                2 => self.switch(jumps),
                3..=5 => self.repetition(jumps),
                _ => self.call(),
            };
        }
        match self.dice.roll(..14) {
            0 => self.variable(),
            1 => self.pointer(),
            2 => self.walk(),
            3 => self.copy(),
            4 | 5 if jumps.can_break => format!("if ({}) break;\n", self.condition()),
            6 if jumps.can_continue => format!("if ({}) continue;\n", self.condition()),
            7 | 8 if jumps.can_return => {
                format!("if ({}) return {};\n", self.condition(), self.expression(1))
            }
            _ => self.assignment(),
        }
    }

    fn assignment(&self) -> String {
        let (Place { text, ty, .. }, value) = (self.scalar_place(1), self.expression(2));
        match self.dice.roll(..12) {
            0 if ty != Type::Scalar(0) => format!("{text}{};\n", self.dice.pick(&["++", "--"])),
            1 => format!("{text} {} {value} & 7;\n", self.dice.pick(&["<<=", ">>="])),
            2 => format!("{text} {} ({value} & 127) + 1;\n", self.dice.pick(&["/=", "%="])),
            _ => format!(
                "{text} {} {value};\n",
                self.dice.pick(&["=", "=", "+=", "-=", "*=", "^=", "|="])
            ),
        }
    }

    fn copy(&self) -> String {
        let target = self.object();
        if matches!(target.ty, Type::Array(..)) {
            return self.assignment();
        }
        let source = (0..30).map(|_| self.object()).find(|source| source.ty == target.ty);
        format!("{} = {};\n", target.text, source.as_ref().unwrap_or(&target).text)
    }

    /// A reference, or a pointer whose target is chosen at run time.
    fn pointer(&mut self) -> String {
        let (name, first) = (self.name("p"), self.object());
        let (Place { space, ty, .. }, second) = (&first, self.object_like(&first));
        let (pointee, condition) = (format!("(*{name})"), self.condition());
        let (a, b, pointer) = (&first.text, &second.text, declaration(ty, &pointee));
        let (text, place) = match self.dice.roll(..3) {
            0 => (format!("{space} {} = {a};\n", declaration(ty, &format!("(&{name})"))), name),
            1 => (format!("{space} {pointer} = {condition} ? &{a} : &{b};\n"), pointee),
            _ => (format!("{space} {pointer} = &{a};\nif ({condition}) {name} = &{b};\n"), pointee),
        };
        self.variables.push(Place { text: place, ..first });
        text
    }

    /// Steps a pointer along an array of scalars.
    fn walk(&mut self) -> String {
        let Place { text, ty: Type::Array(element, length), space } = self.object() else {
            return self.assignment();
        };
        if !matches!(*element, Type::Scalar(_)) {
            return self.assignment();
        }
        let (start, cursor, ty) = (self.name("a"), self.name("p"), type_name(&element));
        format!(
            "for ({space} {ty} *{start} = {text}, *{cursor} = {start}; {cursor} < {start} + {length}; ++{cursor})\n\
             *{cursor} += ({cursor} - {start}) + {};\n",
            self.expression(1)
        )
    }

    fn switch(&mut self, jumps: Jumps) -> String {
        let labels = ["case 0", "case 1", "case 3: case 4", "default"];
        let mut text = format!("switch (uint({}) % 6) {{\n", self.expression(1));
        for label in self.dice.several(1..=4, &labels) {
            let body = self.block(Jumps { can_break: true, ..jumps });
            text +=
                &format!("{label}: {body}{}", if self.dice.one_in(3) { "" } else { "break;\n" });
        }
        text + "}\n"
    }

    fn repetition(&mut self, jumps: Jumps) -> String {
        let (i, bound) = (self.name("i"), format!("int({} & 3)", self.expression(1)));
        self.constants.push(i.clone());
        let body = self.block(Jumps { can_break: true, can_continue: true, ..jumps });
        self.constants.pop();
        match self.dice.roll(..4) {
            0 => format!("int {i} = 0;\nwhile ({i}++ <= {bound}) {body}"),
            1 => format!("uchar {i} = 0;\ndo {body}while (++{i} < {bound});\n"),
            _ => format!("for (int {i} = 0; {i} <= {bound}; ++{i}) {body}"),
        }
    }

    /// Defines a function that takes a pointer, a reference and a value, and calls it.
    fn call(&mut self) -> String {
        let (name, pointee, referent) = (self.name("f"), self.object(), self.object());
        let (result, value) = (type_name(&self.scalar()), self.scalar());
        let head = format!(
            "{result} {name}({} {}, {} {}, {}, ulong n)",
            pointee.space,
            declaration(&pointee.ty, "(*p)"),
            referent.space,
            declaration(&referent.ty, "(&r)"),
            declaration(&value, "v"),
        );
        let parameters = vec![
            Place { text: "(*p)".to_owned(), ..pointee.clone() },
            Place { text: "r".to_owned(), ..referent.clone() },
            Place { text: "v".to_owned(), ty: value, space: "thread" },
        ];
        let variables = std::mem::replace(&mut self.variables, parameters);
        let constants = std::mem::replace(&mut self.constants, vec!["n".to_owned()]);
        let body = self.statements(3, Jumps { can_return: true, ..Jumps::default() });
        let definition = format!("{head} {{\n{body}return {};\n}}\n", self.expression(1));
        self.definitions += &definition;
        (self.variables, self.constants) = (variables, constants);

        let mut text = String::new();
        for _ in 0..self.dice.roll(1..3) {
            let (p, r) = (self.object_like(&pointee).text, self.object_like(&referent).text);
            let arguments = format!("&{p}, {r}, {}, {}", self.expression(1), self.expression(0));
            text += &format!("{} ^= {name}({arguments});\n", self.scalar_place(1).text);
        }
        text
    }
}
