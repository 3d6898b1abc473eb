//! The IR as text, for tests and for whoever debugs a pass.

use std::fmt::{self, Display, Formatter};

use super::{Block, Constant, Function, Op, Program, StmtKind, Type};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, global) in self.globals.iter().enumerate() {
            writeln!(f, "global {index} {}: {} = {:?}", global.name, global.ty, global.kind)?;
        }
        for (index, function) in self.functions.iter().enumerate() {
            write!(f, "function {index} {function}")?;
        }
        write!(f, "main {}", self.main)
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let parameters: Vec<_> = self
            .parameters
            .iter()
            .map(|&value| format!("%{}: {}", value.0, self.ty(value)))
            .collect();
        writeln!(f, "{}({})", self.name, parameters.join(", "))?;
        for (index, local) in self.locals.iter().enumerate() {
            let name = local.name.as_ref().map_or("", |name| name.as_str());
            writeln!(f, "  local {index} {name}: {}", local.ty)?;
        }
        self.print(f, &self.body, 2)
    }
}

impl Function {
    fn print(&self, f: &mut Formatter<'_>, block: &Block, indent: usize) -> fmt::Result {
        for stmt in block {
            write!(f, "{:indent$}", "")?;
            match &stmt.kind {
                StmtKind::Let(value, op) => {
                    writeln!(f, "%{}: {} = {op}", value.0, self.ty(*value))?
                }
                StmtKind::Do(op) => writeln!(f, "{op}")?,
                StmtKind::If { condition, then, otherwise } => {
                    writeln!(f, "if %{}", condition.0)?;
                    self.print(f, then, indent + 2)?;
                    if !otherwise.is_empty() {
                        writeln!(f, "{:indent$}else", "")?;
                        self.print(f, otherwise, indent + 2)?;
                    }
                }
                StmtKind::Loop { body, continuing, break_if } => {
                    writeln!(f, "loop")?;
                    self.print(f, body, indent + 2)?;
                    writeln!(f, "{:indent$}continuing", "")?;
                    self.print(f, continuing, indent + 2)?;
                    if let Some(condition) = break_if {
                        writeln!(f, "{:indent$}  break if %{}", "", condition.0)?;
                    }
                }
                StmtKind::Switch { selector, cases } => {
                    writeln!(f, "switch %{}", selector.0)?;
                    for case in cases {
                        match case.value {
                            Some(value) => writeln!(f, "{:indent$}case {value}", "")?,
                            None => writeln!(f, "{:indent$}default", "")?,
                        }
                        self.print(f, &case.body, indent + 2)?;
                    }
                }
                StmtKind::Break => writeln!(f, "break")?,
                StmtKind::Continue => writeln!(f, "continue")?,
                StmtKind::Return(None) => writeln!(f, "return")?,
                StmtKind::Return(Some(value)) => writeln!(f, "return %{}", value.0)?,
            }
        }
        Ok(())
    }
}

impl Display for Op {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Op::Const(Constant::Scalar(literal)) if literal.scalar.is_float() => {
                write!(f, "{:?}", literal.to_float())
            }
            Op::Const(Constant::Scalar(literal)) => write!(f, "{}", literal.to_int()),
            _ => write!(f, "{self:?}"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Scalar(scalar) => f.write_str(scalar.name()),
            Type::Vector(scalar, lanes) => write!(f, "{}{lanes}", scalar.name()),
            Type::Matrix { scalar, columns, rows } => {
                write!(f, "{}{columns}x{rows}", scalar.name())
            }
            Type::Array(array) => write!(f, "{}[{}]", array.element, array.length),
            Type::Struct(record) => write!(f, "{}", record.name),
            Type::Pointer => f.write_str("pointer"),
            Type::Texture(_) => f.write_str("texture"),
            Type::Sampler => f.write_str("sampler"),
        }
    }
}
