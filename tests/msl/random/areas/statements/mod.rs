//! Integer arithmetic, structs and arrays, under branches, loops and calls.

mod expression;
mod statement;

use crate::random::dice::Dice;
use crate::random::program::{INPUTS, Program};

/// Their names and sizes.
pub const SCALARS: [(&str, usize); 9] = [
    ("bool", 1),
    ("char", 1),
    ("uchar", 1),
    ("short", 2),
    ("ushort", 2),
    ("int", 4),
    ("uint", 4),
    ("long", 8),
    ("ulong", 8),
];

const LONG: Type = Type::Scalar(7);

const HELPERS: &str = "
template <typename A, typename B> auto quotient(A a, B b) { return b == 0 || b == B(-1) ? a + 0 * b : a / b; }
template <typename A, typename B> auto rest(A a, B b) { return b == 0 || b == B(-1) ? a + 0 * b : a % b; }
";

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// An index into [`SCALARS`].
    Scalar(usize),
    /// A member that has no address.
    BitField(usize),
    Array(Box<Type>, usize),
    Struct(usize),
}

/// An lvalue.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: Type,
    pub space: &'static str,
}

pub struct Generator<'a> {
    pub dice: &'a Dice,
    /// The members of each struct, which are named `m0`, `m1` and so on.
    pub structs: Vec<Vec<Type>>,
    /// What is in scope, outermost first.
    pub variables: Vec<Place>,
    /// Loop counters and inputs, which are only read.
    pub constants: Vec<String>,
    /// Struct and function definitions.
    pub definitions: String,
    /// How many more statements may be nested ones.
    pub budget: usize,
    names: usize,
}

pub fn generate(dice: &Dice, program: &mut Program) {
    let mut generator = Generator {
        dice,
        structs: Vec::new(),
        variables: Vec::new(),
        constants: (0..INPUTS).map(|index| format!("x{index}")).collect(),
        definitions: HELPERS.to_owned(),
        budget: 3,
        names: 0,
    };
    program.run("long wide = ulong(x0) << 32 | x1;");
    generator.variables.push(Place { text: "wide".to_owned(), ty: LONG, space: "thread" });
    generator.define_struct();
    let memory = generator.define_struct();
    program.memory_type = type_name(&memory);
    // An access to a buffer is far dearer to compile than one to a variable.
    if dice.one_in(3) {
        generator.variables.push(Place { text: "memory".to_owned(), ty: memory, space: "device" });
    }
    for _ in 0..2 {
        program.run(generator.variable());
    }
    let mut results = vec!["sizeof(Memory)".to_owned()];
    for variable in &generator.variables {
        generator.scalars_of(&variable.text, &variable.ty, &mut results);
    }
    program.run(generator.statements(5, Default::default()));
    for result in results {
        program.run(format!("SHOW(folded({result}));"));
    }
    program.define(generator.definitions);
}

/// The name of a type that is not an array, or of an array's innermost element.
pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Scalar(index) | Type::BitField(index) => SCALARS[*index].0.to_owned(),
        Type::Array(element, _) => type_name(element),
        Type::Struct(index) => format!("S{index}"),
    }
}

/// Declares `declarator`, such as `x` or `(&x)`, with the type `ty`.
pub fn declaration(ty: &Type, declarator: &str) -> String {
    match ty {
        Type::Array(element, length) => declaration(element, &format!("{declarator}[{length}]")),
        _ => format!("{} {declarator}", type_name(ty)),
    }
}

impl Generator<'_> {
    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub fn scalar(&self) -> Type {
        Type::Scalar(self.dice.roll(..SCALARS.len()))
    }

    fn any_type(&self, structs: usize) -> Type {
        let element = if structs > 0 && self.dice.one_in(4) {
            Type::Struct(self.dice.roll(..structs))
        } else {
            self.scalar()
        };
        if self.dice.one_in(4) {
            Type::Array(element.into(), self.dice.roll(2..4))
        } else {
            element
        }
    }

    fn define_struct(&mut self) -> Type {
        let index = self.structs.len();
        let (mut members, mut text) = (Vec::new(), String::new());
        for member in 0..self.dice.roll(2..5) {
            let is_bit_field = self.dice.one_in(8);
            let ty = if is_bit_field {
                Type::BitField(self.dice.roll(1..7))
            } else {
                self.any_type(index)
            };
            let width =
                if is_bit_field { format!(" : {}", self.dice.roll(1..8)) } else { String::new() };
            text += &format!("{}{width}; ", declaration(&ty, &format!("m{member}")));
            members.push(ty);
        }
        self.definitions += &format!("struct S{index} {{ {text}}};\n");
        self.structs.push(members);
        Type::Struct(index)
    }

    /// Declares a new local variable.
    pub fn variable(&mut self) -> String {
        let (name, ty) = (self.name("v"), self.any_type(self.structs.len()));
        let text = format!("{} = {};\n", declaration(&ty, &name), self.initializer(&ty));
        self.variables.push(Place { text: name, ty, space: "thread" });
        text
    }

    /// Lists may stop short, which zeroes the rest.
    fn initializer(&self, ty: &Type) -> String {
        let mut parts = match ty {
            Type::Array(element, length) => vec![(**element).clone(); *length],
            Type::Struct(index) => self.structs[*index].clone(),
            _ => return format!("{}({})", type_name(ty), self.expression(1)),
        };
        parts.truncate(self.dice.roll(..5));
        format!(
            "{{{}}}",
            Vec::from_iter(parts.iter().map(|part| self.initializer(part))).join(", ")
        )
    }

    fn scalars_of(&self, text: &str, ty: &Type, out: &mut Vec<String>) {
        match ty {
            Type::Array(element, length) => {
                (0..*length)
                    .for_each(|index| self.scalars_of(&format!("{text}[{index}]"), element, out));
            }
            Type::Struct(index) => {
                for (member, ty) in self.structs[*index].iter().enumerate() {
                    self.scalars_of(&format!("{text}.m{member}"), ty, out);
                }
            }
            _ => out.push(text.to_owned()),
        }
    }
}
