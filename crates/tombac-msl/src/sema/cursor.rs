//! What the name under an editor's cursor means: its type and layout, and where it is declared.

use std::fmt::Write;

use super::Sema;
use super::scope::{Callable, Entity};
use crate::ast::Ident;
use crate::ir::FunctionId;
use crate::source::Span;
use crate::types::{Arg, Ty};

/// The name that is asked about, and its meaning once analysis has met it.
pub(super) struct Cursor {
    name: Ident,
    meaning: Option<Entity>,
}

impl Sema {
    /// Has analysis keep what `name` means at its span.
    pub fn watch(&mut self, name: Ident) {
        self.cursor = Some(Cursor { name, meaning: None });
    }

    pub(super) fn note_meaning(&mut self, name: Ident, entity: &Entity) {
        // In a template's signature a type is only a pattern. An instance tells more.
        let is_pattern = matches!(entity, Entity::Type(ty) if self.types.is_pattern(*ty));
        if let Some(cursor) = self.cursor.as_mut().filter(|it| it.name.span == name.span)
            && !is_pattern
        {
            cursor.meaning.get_or_insert_with(|| entity.clone());
        }
    }

    /// Narrows a function's name to the overload that the call at `call` has chosen.
    pub(super) fn note_callee(&mut self, function: FunctionId, call: Span) {
        let Some(Cursor { name, meaning: Some(Entity::Functions(set)) }) = &self.cursor else {
            return;
        };
        let is_at =
            call.file == name.span.file && (call.start..call.end).contains(&name.span.start);
        let is_chosen = matches!(set[..], [Callable::Function(_)]);
        if is_at && !is_chosen && self.function(function).name().symbol == name.symbol {
            let meaning = Some(Entity::callable(Callable::Function(function)));
            self.cursor = Some(Cursor { name: *name, meaning });
        }
    }

    /// The watched name as text for a person, and its declaration.
    pub fn describe_watched(&mut self) -> Option<(String, Span)> {
        let Cursor { name, meaning } = self.cursor.as_ref()?;
        let name = *name;
        let entity = meaning.clone().or_else(|| self.declared_at(name))?;
        // A member may have been copied into another scope, but was declared first in its own.
        let declarations = self.scopes.iter().filter_map(|scope| scope.names.get(&name.symbol));
        let mut declared = (declarations.filter(|it| it.entity.is_same(&entity)))
            .map(|it| it.span)
            .next()
            .unwrap_or(Span::NONE);
        let symbol = name.symbol;
        let text = match entity {
            Entity::Value(named) => {
                let mut text = format!("{} {symbol}", self.show(named.declared));
                if let Some(known) = self.literal_of(&named.expr) {
                    let _ = match known.scalar.is_float() {
                        true => write!(text, " = {}", known.to_float() as f32),
                        false => write!(text, " = {}", known.to_int()),
                    };
                }
                // What a buffer's pointer leads to is what the host must lay out.
                let held = self.types.pointee(named.declared).unwrap_or(named.declared);
                text + &self.describe_layout(held)
            }
            Entity::Field(member) => {
                let (ty, class) = (self.show(member.ty), &self.types.class(member.class).name);
                let head = format!("{ty} {class}::{symbol}\n// offset {}", member.offset);
                head + &self.describe_layout(member.ty)
            }
            Entity::Type(ty) | Entity::Injected(_, ty) => self.show(ty) + &self.describe_layout(ty),
            Entity::Functions(set) => match *set.first()? {
                Callable::Function(id) => {
                    let function = self.function(id);
                    declared = function
                        .definition
                        .as_ref()
                        .unwrap_or(&function.declaration)
                        .written
                        .name
                        .span;
                    let result = function.result.map_or("auto".into(), |ty| self.show(ty));
                    let parameters =
                        Vec::from_iter(function.parameters.iter().map(|&it| Arg::Type(it)));
                    format!(
                        "{result} {}({})",
                        self.function_name(id),
                        self.types.show_list(&parameters)
                    )
                }
                Callable::Template(template) => {
                    declared = self.template(template).name.span;
                    format!("template {symbol}")
                }
            },
            Entity::Template(_) => format!("template {symbol}"),
            Entity::Namespace(_) => format!("namespace {symbol}"),
            Entity::Argument(argument) => {
                format!("{symbol} = {}", self.types.show_list(&[argument]))
            }
            Entity::Pack(_) | Entity::Native(_) | Entity::Broken(_) => return None,
        };
        Some((text, declared))
    }

    /// What `name` declares, if it stands in a declaration.
    fn declared_at(&self, name: Ident) -> Option<Entity> {
        let is_here = |&id: &FunctionId| {
            let function = self.function(id);
            let mut written = function.definition.iter().chain([&function.declaration]);
            written.any(|it| it.written.name.last.ident.span == name.span)
        };
        let function = (0..self.functions.len() as u32).map(FunctionId).find(is_here);
        function.map(|id| Entity::callable(Callable::Function(id))).or_else(|| {
            let mut declarations = self.scopes.iter().filter_map(|it| it.names.get(&name.symbol));
            declarations.find(|it| it.span == name.span).map(|it| it.entity.clone())
        })
    }

    /// Lines with the size and alignment of `ty`, and for a class its members and their padding.
    fn describe_layout(&mut self, ty: Ty) -> String {
        let ty = ty.unqualified();
        if self.complete(ty, Span::NONE).is_err()
            || self.types.holds_resources(ty) && ty.class().is_none()
        {
            return String::new();
        }
        let (size, align) = self.types.size_and_align(ty);
        let mut text = format!("\n// {}: size {size}, alignment {align}", self.show(ty));
        let Some(layout) = ty.class().and_then(|class| self.types.layout(class)) else {
            return text;
        };
        let mut end = 0;
        let pad = |text: &mut String, from: u32, to: u32| {
            if to > from {
                let _ = write!(text, "\n// {from:4}  {} bytes of padding", to - from);
            }
        };
        for field in &layout.fields {
            pad(&mut text, end, field.offset);
            let name = field.name.map_or(String::new(), |name| format!(" {name}"));
            let bits = field.bits.map_or(String::new(), |bits| format!(" : {}", bits.width));
            let _ = write!(text, "\n// {:4}  {}{name}{bits}", field.offset, self.show(field.ty));
            end = end.max(field.offset + self.types.size(field.ty));
        }
        pad(&mut text, end, size);
        text
    }
}
