//! The function that the pipeline really calls: it gathers an entry point's arguments, calls it,
//! and scatters its result.

use super::parts::{Main, Part, Presence};
use crate::ast::{AddressSpace, Attribute};
use crate::constants::ConstantValues;
use crate::interface::{Builtin, Interface, Interpolation, Slot, Stage, Variable};
use crate::ir::{self, FunctionId, GlobalId, Op, Value};
use crate::problem::{Cause, Problem, Result};
use crate::sema::attributes::{self, INPUTS, PRE_RELEASE_INPUTS, Shape, name_of};
use crate::sema::definition::GlobalSource;
use crate::sema::make::field_place;
use crate::sema::scope::ScopeId;
use crate::sema::syntax::{attribute_range, find_attribute, only_argument};
use crate::sema::{Sema, closest, with_suggestion};
use crate::tree::{Body, Expr, ExprKind, Stmt};
use crate::types::{Kind, Ty};

const VERTEX_ATTRIBUTES: u32 = 31;
pub(super) const COLOR_ATTACHMENTS: u32 = 8;
/// Far above what any adapter has; it bounds the flattening of arrays.
const MAX_STAGE_VARIABLES: usize = 256;

impl Sema {
    /// The interface of `function` and the body that calls it. `globals` are the program-scope
    /// inputs and resources that it uses.
    pub(super) fn entry_main<'a>(
        &mut self,
        function: FunctionId,
        stage: Stage,
        globals: &[GlobalId],
        constants: Option<&'a ConstantValues>,
    ) -> Result<(Main<'a>, Body)> {
        let span = self.function(function).name().span;
        let definition = self
            .definition(function)?
            .ok_or_else(|| Problem::error(span, "this entry point has no body"))?;
        let declaration = self.function(function).written().clone();
        let attributes: Vec<_> =
            definition.written.attributes.iter().chain(&declaration.attributes).cloned().collect();
        let mut main = Main {
            interface: Interface {
                name: String::new(),
                stage,
                resources: Vec::new(),
                inputs: Vec::new(),
                outputs: Vec::new(),
                early_fragment_tests: find_attribute(&attributes, "early_fragment_tests").is_some(),
                has_raster_order: false,
                max_total_threads_per_threadgroup: None,
                span,
            },
            constants,
            statements: Vec::new(),
            claims: Vec::new(),
            taken: Vec::new(),
            specialized: Vec::new(),
        };
        if let Some(limit) = find_attribute(&attributes, "max_total_threads_per_threadgroup") {
            main.interface.max_total_threads_per_threadgroup =
                self.attribute_value(&mut main, limit, definition.scope)?;
        }

        let (types, sources) =
            (self.function(function).parameters.clone(), self.function(function).sources.clone());
        let mut arguments = Vec::new();
        for (&ty, &source) in types.iter().zip(sources.iter()) {
            // A prototype may hold the attributes that its definition leaves out.
            let written = definition
                .written
                .parameters
                .get(source)
                .unwrap_or(&declaration.parameters[source]);
            let attributes = if written.attributes.is_empty() {
                &declaration.parameters[source].attributes
            } else {
                &written.attributes
            };
            let (variable, _) = self.local(written.name.map(|name| name.symbol), ty, written.span);
            let is_by_address = self.refers_to_local(ty, attributes);
            let stored = if is_by_address {
                self.types.without_reference(ty).unqualified()
            } else {
                self.types.pointee(ty).map_or(ty, |to| self.types.pointer(to))
            };
            self.complete(stored, written.span)?;
            main.statements.push(Stmt::Declare {
                variable: crate::tree::Variable { ty: stored, ..variable },
                value: None,
            });
            let place = Expr::place(ExprKind::Variable(variable.id), stored, written.span);
            let part = Part {
                place: place.clone().retyped(if is_by_address { stored } else { ty }),
                name: written
                    .name
                    .map_or_else(|| format!("argument{source}"), |name| name.symbol.to_string()),
                attributes: attributes.as_slice().into(),
                scope: definition.scope,
                presence: Presence::Certain,
                span: written.name.map_or(written.span, |name| name.span),
            };
            self.argument(&mut main, part)?;
            arguments.push(if is_by_address {
                self.address_of(place, span)
            } else {
                self.load(place)?
            });
        }
        for &global in globals {
            let declared = self.global(global);
            let GlobalSource::Argument(attributes, scope) = declared.source.clone() else {
                continue;
            };
            let (name, span) = (declared.name.symbol.to_string(), declared.name.span);
            let place = Expr::place(ExprKind::Global(global), declared.ty, span);
            self.argument(
                &mut main,
                Part { place, name, attributes, scope, presence: Presence::Certain, span },
            )?;
        }
        main.assign_indices()?;

        let result = self.result_type(function, span)?;
        let call = Op::Call(function, (0..arguments.len() as u32).map(Value).collect());
        let call = Expr::value(ExprKind::Op(call, arguments), result, span);
        // Of a function's attributes, these are about its result.
        let attributes = attributes
            .into_iter()
            .filter(|attribute| matches!(name_of(attribute), "color" | "depth" | "index"));
        self.results(&mut main, call, attributes.collect(), definition.scope)?;
        let name = self.function(function).name().symbol;
        let body = Body {
            name,
            parameters: Vec::new(),
            result: Ty::VOID,
            statements: std::mem::take(&mut main.statements),
            span,
        };
        Ok((main, body))
    }

    /// Whether a parameter is a reference to the thread's own copy of its argument.
    fn refers_to_local(&self, ty: Ty, attributes: &[Attribute]) -> bool {
        ty.is_reference()
            && self.types.without_reference(ty).space() == AddressSpace::Thread
            && find_attribute(attributes, "buffer").is_none()
    }

    /// The integer in an attribute; `None` if it depends on function constants that have no values yet.
    pub(super) fn attribute_value(
        &mut self,
        main: &mut Main,
        attribute: &Attribute,
        scope: ScopeId,
    ) -> Result<Option<u32>> {
        let argument = only_argument(attribute)?;
        self.within(scope, |this| match this.integer_with(argument, main.constants) {
            Ok(value) => attribute_range(attribute, value).map(Some),
            Err(problem) if problem.cause == Cause::NeedsConstants => {
                main.specialized.push(this.expr(argument).and_then(|value| this.rvalue(value))?);
                Ok(None)
            }
            Err(problem) => Err(problem),
        })
    }

    /// The index in an attribute, below `count`. One that is not known yet makes `part` uncertain.
    pub(super) fn attribute_index(
        &mut self,
        main: &mut Main,
        part: &mut Part,
        name: &str,
        count: u32,
    ) -> Result<Option<u32>> {
        let Some(attribute) = part.attribute(name).cloned() else { return Ok(None) };
        match self.attribute_value(main, &attribute, part.scope) {
            Ok(Some(index)) if index >= count => Err(Problem::error(
                attribute.span,
                format!("the index of '{name}' must be below {count}, not {index}"),
            )),
            Ok(Some(index)) => Ok(Some(index)),
            Err(problem) if part.presence != Presence::Absent => Err(problem),
            _ => {
                part.presence = part.presence.min(Presence::Possible);
                Ok(Some(0))
            }
        }
    }

    /// Applies `[[function_constant]]`, and refuses attributes that we can't honour.
    pub(super) fn admit(&mut self, main: &mut Main, part: &mut Part) -> Result<()> {
        // An unknown attribute is only a warning, as in clang.
        let known = attributes::known_names();
        for unknown in part
            .attributes
            .iter()
            .filter(|attribute| !known.clone().any(|name| name == name_of(attribute)))
        {
            let (name, today) = (
                name_of(unknown),
                known.clone().filter(|name| PRE_RELEASE_INPUTS.iter().all(|row| row.0 != *name)),
            );
            self.report(*Problem::warning(
                unknown.span,
                with_suggestion(
                    format!("the unknown attribute '{name}' is ignored"),
                    closest(name, today),
                ),
            ));
        }
        // A function constant decides whether the argument exists. Its value may not be known yet.
        if let Some(condition) = part
            .attribute("function_constant")
            .filter(|_| part.presence != Presence::Absent)
            .cloned()
        {
            let presence = match self.attribute_value(main, &condition, part.scope)? {
                Some(0) => Presence::Absent,
                Some(_) => Presence::Certain,
                None => Presence::Possible,
            };
            part.presence = part.presence.min(presence);
        }
        main.interface.has_raster_order |= attributes::orders_fragments(&part.attributes);
        // An unsupported attribute is no error on an argument that may be absent.
        attributes::refusal(&part.attributes)
            .filter(|_| part.presence == Presence::Certain)
            .map_or(Ok(()), Err)
    }

    /// The members of a struct, the elements of an array or the columns of a matrix.
    pub(super) fn parts_of(&mut self, whole: &Part) -> Result<Vec<Part>> {
        if let Some((class, layout)) =
            whole.place.ty.class().and_then(|class| Some((class, self.types.layout(class)?)))
        {
            // A member is named by its path from the argument, such as `in.normal`.
            let member = |field: &crate::types::Field| Part {
                place: field_place(&whole.place, field),
                name: field.name.map_or_else(
                    || whole.name.clone(),
                    |name| {
                        if whole.name.is_empty() {
                            name.to_string()
                        } else {
                            format!("{}.{name}", whole.name)
                        }
                    },
                ),
                attributes: field.attributes.clone(),
                scope: self.class(class).scope,
                presence: whole.presence,
                span: field.span,
            };
            return Ok(layout.fields.iter().map(member).collect());
        }
        // Arrays and matrices are taken apart by index.
        let count = self.types.ir(whole.place.ty).part_count();
        if count as usize > MAX_STAGE_VARIABLES {
            return Err(Problem::error(
                whole.span,
                format!("'{}' has too many elements to pass to or from a function", whole.name),
            ));
        }
        let element = |index: u32| {
            let place = self.subscript(
                whole.place.clone(),
                Expr::literal(ir::Literal::u32(index), whole.span),
                whole.span,
            )?;
            Ok(Part { place, name: format!("{}[{index}]", whole.name), ..whole.clone() })
        };
        (0..count).map(element).collect()
    }

    fn argument(&mut self, main: &mut Main, mut part: Part) -> Result<()> {
        self.admit(main, &mut part)?;
        if part.attribute("stage_in").is_some() {
            // It matches a vertex function that returns its position alone.
            if main.interface.stage == Stage::Fragment
                && part.place.ty.lanes() == Some((ir::Scalar::F32, 4))
            {
                return self.input(
                    main,
                    &part,
                    Slot::Builtin(Builtin::Position { invariant: false }),
                );
            }
            if part.place.ty.class().is_none() {
                return Err(Problem::error(
                    part.span,
                    format!(
                        "a [[stage_in]] argument must be a struct, not '{}'",
                        self.show(part.place.ty)
                    ),
                ));
            }
            let members = self.parts_of(&Part { name: String::new(), ..part })?;
            return members.into_iter().try_for_each(|member| self.stage_input(main, member));
        }
        if let Some(slot) = self.builtin_input(main, &mut part)? {
            return self.input(main, &part, slot);
        }
        match self.types.innermost(part.place.ty).kind {
            Kind::Pointer(_) | Kind::Reference { .. } | Kind::Texture(_) | Kind::Sampler => {
                self.resource(main, part)
            }
            Kind::Class(_) if !part.attributes.iter().any(attributes::is_interface_attribute) => {
                self.parts_of(&part)?.into_iter().try_for_each(|member| self.argument(main, member))
            }
            _ => {
                let (name, ty) = (&part.name, self.show(part.place.ty));
                let message = match part.attribute("buffer") {
                    Some(_) => format!(
                        "the buffer '{name}' must be a pointer or a reference, such as 'constant {ty}&'"
                    ),
                    None => format!(
                        "the argument '{name}' of type '{ty}' needs an attribute that says where it comes from"
                    ),
                };
                Err(Problem::error(part.span, message))
            }
        }
    }

    /// The built-in or colour attachment that an input's attributes name, if any.
    fn builtin_input(&mut self, main: &mut Main, part: &mut Part) -> Result<Option<Slot>> {
        let stage = main.interface.stage;
        for attribute in part.attributes.clone().iter() {
            let name = name_of(attribute);
            // An attribute may have today's spelling, or the one from before Metal's release.
            let (builtin, stages, shape) = if let Some(&(_, builtin, stages, shape)) =
                INPUTS.iter().find(|row| row.0 == name)
            {
                (builtin, stages, shape)
            } else if let Some(&(_, builtin, shape, today)) =
                PRE_RELEASE_INPUTS.iter().find(|row| row.0 == name)
            {
                self.report(*Problem::leniency(
                    attribute.span,
                    format!("[[{name}]] is a pre-release spelling; write {today}"),
                ));
                (builtin, &[Stage::Kernel][..], shape)
            } else {
                continue;
            };
            if !stages.contains(&stage) {
                return Err(Problem::error(
                    attribute.span,
                    format!("[[{name}]] is not an input of a {}", stage_name(stage)),
                ));
            }
            self.check_shape(part, attribute, shape)?;
            if let Builtin::BarycentricCoord { .. } = builtin {
                let perspective = part.attribute("center_no_perspective").is_none();
                return Ok(Some(Slot::Builtin(Builtin::BarycentricCoord { perspective })));
            }
            return Ok(Some(Slot::Builtin(builtin)));
        }
        // What is left is framebuffer fetch: `[[color(n)]]` on an input.
        if let Some(color) = part.attribute("color").filter(|_| stage != Stage::Fragment) {
            return Err(Problem::error(
                color.span,
                "only a fragment function can read [[color(n)]]",
            ));
        }
        let attachment = self.attribute_index(main, part, "color", COLOR_ATTACHMENTS)?;
        Ok(attachment.map(|attachment| Slot::Color { attachment, index: 0 }))
    }

    pub(super) fn check_shape(
        &self,
        part: &Part,
        attribute: &Attribute,
        shape: Shape,
    ) -> Result<()> {
        if part.place.ty.lanes().is_some_and(|(scalar, lanes)| shape.allows(scalar, lanes)) {
            return Ok(());
        }
        let message = format!(
            "[[{}]] needs the type {}, not '{}'",
            name_of(attribute),
            shape.description(),
            self.show(part.place.ty.unqualified())
        );
        Err(Problem::error(attribute.span, message))
    }

    /// A member of a `[[stage_in]]` struct.
    fn stage_input(&mut self, main: &mut Main, mut part: Part) -> Result<()> {
        self.admit(main, &mut part)?;
        if part.place.ty.class().is_some() {
            return self
                .parts_of(&part)?
                .into_iter()
                .try_for_each(|member| self.stage_input(main, member));
        }
        if main.interface.stage != Stage::Fragment {
            let missing = Problem::error(
                part.span,
                format!(
                    "'{}' is in a [[stage_in]] struct, and needs an [[attribute(n)]]",
                    part.name
                ),
            );
            let index = self
                .attribute_index(main, &mut part, "attribute", VERTEX_ATTRIBUTES)?
                .ok_or(missing)?;
            return self.input(main, &part, Slot::Attribute(index));
        }
        // The rasteriser consumes these, but a struct shared with the vertex function has them.
        if part.attribute("point_size").or(part.attribute("clip_distance")).is_some()
            && part.attribute("user").is_none()
        {
            part.presence = Presence::Absent;
            return self.input(main, &part, Slot::Builtin(Builtin::PointSize));
        }
        if let Some(slot) = self.builtin_input(main, &mut part)? {
            return self.input(main, &part, slot);
        }
        self.varyings(part)?.into_iter().try_for_each(|(part, slot)| self.input(main, &part, slot))
    }

    /// The scalars and vectors in which `part` goes from a vertex to a fragment function.
    pub(super) fn varyings(&mut self, part: Part) -> Result<Vec<(Part, Slot)>> {
        if matches!(part.place.ty.kind, Kind::Array { .. } | Kind::Matrix { .. }) {
            let elements = self.parts_of(&part)?.into_iter().map(|element| self.varyings(element));
            return Ok(elements.collect::<Result<Vec<_>>>()?.concat());
        }
        let last = part.name.rsplit('.').next().unwrap_or_default();
        let key = match part.attribute("user").and_then(attributes::word) {
            Some(user) => format!("{user}{}", last.find('[').map_or("", |at| &last[at..])),
            None => part.name.clone(),
        };
        let is_float = part.place.ty.lanes().is_some_and(|(scalar, _)| scalar.is_float());
        let interpolation = if is_float {
            attributes::interpolation(&part.attributes).unwrap_or_default()
        } else {
            Interpolation::Flat
        };
        Ok(vec![(part, Slot::Varying { key, interpolation })])
    }

    fn input(&mut self, main: &mut Main, part: &Part, slot: Slot) -> Result<()> {
        let ty = part.place.ty;
        let value = match self.stage_variable(main, part, slot, false)? {
            Some(index) => Expr::value(ExprKind::Op(Op::Input(index), Vec::new()), ty, part.span),
            None => Expr::zero(ty, part.span),
        };
        main.statements.push(Stmt::Expr(part.place.clone().init(value)));
        Ok(())
    }

    /// Adds an input or an output to the interface, unless it is absent, and gives its number.
    pub(super) fn stage_variable(
        &mut self,
        main: &mut Main,
        part: &Part,
        slot: Slot,
        is_output: bool,
    ) -> Result<Option<u32>> {
        if part.presence == Presence::Absent {
            return Ok(None);
        }
        // Only scalars and vectors of at most 32 bits a component pass between stages.
        let lanes = self.types.ir(part.place.ty).lanes().filter(|&(scalar, _)| {
            scalar.size() <= 4 && !matches!(part.place.ty.kind, Kind::Atomic(_))
        });
        let Some((scalar, lanes)) = lanes else {
            let direction = if is_output { "out of" } else { "into" };
            let message = format!(
                "'{}' has the type '{}', which can't pass {direction} a {}",
                part.name,
                self.show(part.place.ty.unqualified()),
                stage_name(main.interface.stage)
            );
            return Err(Problem::error(part.span, message));
        };
        // No two may share a slot, though a built-in input may be read twice. One that a function
        // constant may remove is not checked.
        if part.presence == Presence::Certain && (is_output || !matches!(slot, Slot::Builtin(_))) {
            let is_same = |other: &Slot| match (other, &slot) {
                (Slot::Varying { key: a, .. }, Slot::Varying { key: b, .. }) => a == b,
                (a, b) => a == b,
            };
            if let Some((.., earlier)) =
                main.taken.iter().find(|(output, other, _)| *output == is_output && is_same(other))
            {
                return Err(Problem::error(
                    part.span,
                    format!("'{}' has the same attribute as another member or argument", part.name),
                )
                .note(*earlier, "the other is here"));
            }
            main.taken.push((is_output, slot.clone(), part.span));
        }
        let list = if is_output { &mut main.interface.outputs } else { &mut main.interface.inputs };
        if list.len() >= MAX_STAGE_VARIABLES {
            return Err(Problem::error(
                part.span,
                format!("a function can't have more than {MAX_STAGE_VARIABLES} inputs or outputs"),
            ));
        }
        list.push(Variable { name: part.name.clone(), scalar, lanes, slot, span: part.span });
        Ok(Some(list.len() as u32 - 1))
    }
}

pub(super) fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "vertex function",
        Stage::Fragment => "fragment function",
        Stage::Kernel => "kernel",
    }
}
