//! Which function constructs or assigns an object from another: one that its class defines, or one
//! that the compiler defines for it, by the rules of C++'s [class.copy].

use std::cmp::Ordering;

use super::Sema;
use super::candidate::{Call, UserConversions, Viable};
use super::rank::Cost;
use super::scope::{Callables, Entity};
use crate::ast::{self, AddressSpace, FunctionBody, FunctionKind, Qualifiers};
use crate::ir::FunctionId;
use crate::problem::Result;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Category, Expr};
use crate::types::{ClassId, Kind, Ty};

#[derive(Clone, Copy)]
pub(super) enum Copying {
    Construction,
    Assignment,
}

/// The parameter of a function that copies or moves an `X`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// `const X&`
    Const,
    /// `X&`
    Mutable,
    /// `X&&`
    Expiring,
}

const SOURCES: [Source; 3] = [Source::Const, Source::Mutable, Source::Expiring];

/// What a class says about copying and moving itself. The arrays are indexed by [`Copying`], and
/// then by [`Source`].
#[derive(Clone, Copy, Default)]
pub(super) struct SpecialMembers {
    declared: [[Declared; 3]; 2],
    /// Worked out when the class is first copied.
    generated: [Option<[Generated; 3]>; 2],
    /// Whether it declares a copy, a move or a destructor, and so has no implicit moves.
    has_any: bool,
    /// Whether one of those is its own, and not `= default`.
    pub has_bodies: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Declared {
    #[default]
    No,
    Defaulted,
    /// With a body, or deleted.
    Own,
}

/// A function that is implicit, or `= default`.
#[derive(Clone, Copy, PartialEq)]
enum Generated {
    Absent,
    Deleted,
    Usable,
}

/// What constructs or assigns an object of a class from a value.
#[derive(Clone, Copy)]
pub(super) enum Copier {
    Declared(FunctionId),
    /// The generated function, which copies or moves each part.
    Generated(Source),
}

impl Copier {
    /// For an object that no function takes, as in an address space that its class did not expect.
    pub const FALLBACK: Copier = Copier::Generated(Source::Const);
}

impl Source {
    /// `object`, which is in memory, as the function sees it. That decides how its parts are copied.
    pub fn view(self, object: Expr) -> Expr {
        match self {
            Source::Const => Expr { ty: object.ty.constant(), category: Category::Place, ..object },
            Source::Mutable => Expr { category: Category::Place, ..object },
            Source::Expiring => Expr { category: Category::Expiring, ..object },
        }
    }
}

impl Sema {
    /// Records `written`, a member of `class`, if it copies, moves or destroys an object.
    pub(super) fn note_special_member(
        &mut self,
        class: ClassId,
        written: &ast::Function,
    ) -> Result<()> {
        let mut special = self.class(class).special_members;
        let is_defaulted = matches!(written.body, FunctionBody::Defaulted);
        if written.kind != FunctionKind::Destructor {
            let copying = match written.kind {
                FunctionKind::Constructor => Copying::Construction,
                _ if written.name.last.ident.symbol.as_str() == "operator=" => Copying::Assignment,
                _ => return Ok(()),
            };
            let [first, rest @ ..] = &written.parameters[..] else { return Ok(()) };
            let Ok(ty) = self.probe(|this| this.resolve(&first.ty))? else { return Ok(()) };
            let referred = self.types.without_reference(ty);
            // One that reads another address space leaves copies within `thread` as they are.
            if referred.class() != Some(class)
                || referred.space() != AddressSpace::Thread
                || rest.iter().any(|it| it.default.is_none())
            {
                return Ok(());
            }
            let source = match ty.kind {
                Kind::Reference { is_rvalue: true, .. } => Source::Expiring,
                Kind::Reference { .. } if !referred.is_read_only() => Source::Mutable,
                _ => Source::Const,
            };
            special.declared[copying as usize][source as usize] =
                if is_defaulted { Declared::Defaulted } else { Declared::Own };
        }
        special.has_any = true;
        special.has_bodies |= !is_defaulted;
        self.class_mut(class).special_members = special;
        Ok(())
    }

    /// Overload resolution for a constructor of `class` or, with a `target`, for its `operator=`. The
    /// generated functions take part. `None` if no function takes `source`.
    pub(super) fn copier(
        &mut self,
        class: ClassId,
        target: Option<&Expr>,
        source: &Expr,
    ) -> Result<Option<Copier>> {
        let copying = if target.is_some() { Copying::Assignment } else { Copying::Construction };
        let rival = self.best_generated(class, copying, source);
        let candidates = self.makers(class, copying);
        // No constructor that must convert an object first is better than one that copies it.
        let user = match (copying, rival) {
            (Copying::Construction, Some(_)) => UserConversions::None,
            _ => UserConversions::Implicit,
        };
        let call =
            Call { object: target, user, ..Call::new(std::slice::from_ref(source), source.span) };
        let best = match self.best_viable(&candidates, &call) {
            Err(_) if rival.is_some_and(|(_, cost)| cost.is_exact()) => None,
            best => best?,
        };
        let wins = |best: &Viable| match rival
            .zip(best.costs.last())
            .map(|((_, rival), cost)| cost.compare(rival))
        {
            Some(Ordering::Equal) => {
                let function = self.function(best.function);
                function.instance.is_none() && function.method.is_some_and(|it| it.class == class)
            }
            order => order != Some(Ordering::Greater),
        };
        let declared = best.filter(wins).map(|best| Copier::Declared(best.function));
        Ok(declared.or(rival.map(|(source, _)| Copier::Generated(source))))
    }

    fn best_generated(
        &mut self,
        class: ClassId,
        copying: Copying,
        value: &Expr,
    ) -> Option<(Source, Cost)> {
        let generated = self.generated(class, copying);
        let present = SOURCES.into_iter().filter(|&it| generated[it as usize] != Generated::Absent);
        let costs = present.filter_map(|source| {
            // A generated function reads every address space.
            let referred = Ty::new(Kind::Class(class)).qualified(Qualifiers {
                is_const: source == Source::Const,
                is_volatile: false,
                space: value.ty.qualifiers.space.filter(|_| value.ty.class().is_some()),
            });
            let is_rvalue = source == Source::Expiring;
            Some((
                source,
                self.binding_cost(value, referred, is_rvalue, UserConversions::Implicit)?,
            ))
        });
        costs.min_by(|(_, a), (_, b)| a.compare(*b))
    }

    /// The generated functions of `class`, by [`Source`].
    fn generated(&mut self, class: ClassId, copying: Copying) -> [Generated; 3] {
        let special = self.class(class).special_members;
        if let Some(known) = special.generated[copying as usize] {
            return known;
        }
        let declared = special.declared[copying as usize];
        let declares = |source: Source| declared[source as usize] != Declared::No;
        let declares_move =
            special.declared.iter().any(|it| it[Source::Expiring as usize] != Declared::No);
        let parts = self.class_parts(class);
        // The implicit copy takes a `const` object only if every part can.
        let implicit_copy = match parts.iter().all(|&part| self.copies_const(part, copying)) {
            _ if declares(Source::Const) || declares(Source::Mutable) => None,
            true => Some(Source::Const),
            false => Some(Source::Mutable),
        };
        let generated = SOURCES.map(|source| {
            let exists = declared[source as usize] == Declared::Defaulted
                || implicit_copy == Some(source)
                || source == Source::Expiring && !special.has_any;
            match source {
                _ if !exists => Generated::Absent,
                _ if implicit_copy == Some(source) && declares_move => Generated::Deleted,
                _ if parts.iter().all(|&part| self.can_copy(part, copying, source)) => {
                    Generated::Usable
                }
                // Overload resolution passes over a generated move that is deleted, and finds a copy.
                Source::Expiring => Generated::Absent,
                _ => Generated::Deleted,
            }
        });
        if self.types.layout(class).is_some() {
            self.class_mut(class).special_members.generated[copying as usize] = Some(generated);
        }
        generated
    }

    /// The types of the bases and members of `class` that are classes, or arrays of them.
    fn class_parts(&self, class: ClassId) -> Vec<Ty> {
        let fields = self.types.class(class).layout.iter().flat_map(|layout| &layout.fields);
        let types = fields.map(|field| self.types.innermost(field.ty));
        types.filter(|ty| ty.class().is_some()).collect()
    }

    /// Whether `part` has a function that copies a `const` object, even a deleted one.
    fn copies_const(&mut self, part: Ty, copying: Copying) -> bool {
        part.class().is_none_or(|class| {
            let index = Source::Const as usize;
            self.class(class).special_members.declared[copying as usize][index] != Declared::No
                || self.generated(class, copying)[index] != Generated::Absent
        })
    }

    /// Whether the function that takes such a `part` exists, and is not deleted.
    fn can_copy(&mut self, part: Ty, copying: Copying, source: Source) -> bool {
        let Some(class) = part.class() else { return true };
        let object = self.placeholder(part, Span::NONE);
        let target = matches!(copying, Copying::Assignment).then_some(&object);
        let value = source.view(object.clone());
        match self.probe(|this| this.copier(class, target, &value)) {
            Ok(Ok(Some(Copier::Declared(function)))) => {
                // A generated function never converts a part to something else first.
                let parameter = self.function(function).parameters[0];
                !matches!(self.function(function).written().body, FunctionBody::Deleted)
                    && self.cost(&value, parameter, UserConversions::None).is_some()
            }
            Ok(Ok(Some(Copier::Generated(source)))) => {
                self.generated(class, copying)[source as usize] == Generated::Usable
            }
            _ => false,
        }
    }

    /// The constructors or the assignment operators of a class. Those of its bases are hidden.
    pub(super) fn makers(&self, class: ClassId, copying: Copying) -> Callables {
        match (copying, self.own(self.class(class).scope, Symbol::new("operator="))) {
            (Copying::Construction, _) => self.class(class).constructors.clone(),
            (Copying::Assignment, Some(Entity::Functions(set))) => set.clone(),
            (Copying::Assignment, _) => Callables::new(),
        }
    }
}
