//! What a vertex or fragment function returns.

use std::sync::Arc;

use super::arguments::COLOR_ATTACHMENTS;
use super::parts::{Main, Part, Presence};
use crate::ast::Attribute;
use crate::interface::{Builtin, DepthPromise, Slot, Stage};
use crate::ir::{Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::attributes::{self, Shape, name_of};
use crate::sema::scope::ScopeId;
use crate::tree::{Expr, ExprKind, Stmt};
use crate::types::Ty;

const CLIP_DISTANCES: usize = 8;

impl Sema {
    /// Makes `call`, and sends each part of its result where it goes.
    pub(super) fn results(
        &mut self,
        main: &mut Main,
        call: Expr,
        attributes: Arc<[Attribute]>,
        scope: ScopeId,
    ) -> Result<()> {
        let (ty, span, stage) = (call.ty, call.span, main.interface.stage);
        if ty.is_void() {
            main.statements.push(Stmt::Expr(call));
            return Ok(());
        }
        if stage == Stage::Kernel {
            return Err(Problem::error(
                span,
                format!("a kernel must return 'void', not '{}'", self.show(ty)),
            ));
        }
        self.complete(ty, span)?;
        // The result is kept in a variable, so that its parts can be read one by one.
        let place = self.hidden_variable("result", call, &mut main.statements);
        let name = if ty.class().is_some() {
            ""
        } else if stage == Stage::Vertex {
            "position"
        } else {
            "color"
        };
        let part =
            Part { place, name: name.into(), attributes, scope, presence: Presence::Certain, span };
        match stage {
            // A bare `float4` is the position. A struct must name one of its members so.
            Stage::Vertex if ty.lanes() == Some((Scalar::F32, 4)) => {
                self.output(main, &part, Slot::Builtin(Builtin::Position { invariant: false }))
            }
            Stage::Vertex => {
                if ty.class().is_some() {
                    self.vertex_output(main, part)?;
                }
                if main
                    .interface
                    .outputs
                    .iter()
                    .any(|output| matches!(output.slot, Slot::Builtin(Builtin::Position { .. })))
                {
                    return Ok(());
                }
                let message = format!(
                    "a vertex function must return 'void', 'float4' or a struct with a [[position]], not '{}'",
                    self.show(ty)
                );
                Err(Problem::error(span, message))
            }
            _ => self.fragment_output(main, part),
        }
    }

    fn vertex_output(&mut self, main: &mut Main, mut part: Part) -> Result<()> {
        self.admit(main, &mut part)?;
        // Nested structs are flattened.
        if part.place.ty.class().is_some() {
            return self
                .parts_of(&part)?
                .into_iter()
                .try_for_each(|member| self.vertex_output(main, member));
        }
        if let Some(attribute) = part.attribute("position") {
            self.check_shape(&part, attribute, Shape::Float(4))?;
            return self.output(
                main,
                &part,
                Slot::Builtin(Builtin::Position {
                    invariant: part.attribute("invariant").is_some(),
                }),
            );
        }
        if let Some(attribute) = part.attribute("point_size") {
            self.check_shape(&part, attribute, Shape::Float(1))?;
            return self.output(main, &part, Slot::Builtin(Builtin::PointSize));
        }
        if let Some(attribute) = part.attribute("render_target_array_index") {
            self.check_shape(&part, attribute, Shape::Layer)?;
            return self.output(main, &part, Slot::Builtin(Builtin::RenderTargetArrayIndex));
        }
        if let Some(attribute) = part.attribute("clip_distance") {
            let distances = if part.place.ty.lanes().is_some() {
                vec![part.clone()]
            } else {
                self.parts_of(&part)?
            };
            if distances.len() > CLIP_DISTANCES {
                return Err(Problem::error(
                    attribute.span,
                    format!("there are at most {CLIP_DISTANCES} clip distances"),
                ));
            }
            return distances.iter().zip(0..).try_for_each(|(distance, index)| {
                self.check_shape(distance, attribute, Shape::Float(1))?;
                self.output(main, distance, Slot::Builtin(Builtin::ClipDistance(index)))
            });
        }
        // Whatever is no built-in is passed to the fragment function.
        self.varyings(part)?.into_iter().try_for_each(|(part, slot)| self.output(main, &part, slot))
    }

    fn fragment_output(&mut self, main: &mut Main, mut part: Part) -> Result<()> {
        self.admit(main, &mut part)?;
        if part.place.ty.class().is_some() {
            return self
                .parts_of(&part)?
                .into_iter()
                .try_for_each(|member| self.fragment_output(main, member));
        }
        // Depth, stencil and the sample mask are built-ins.
        for attribute in part.attributes.iter() {
            let (builtin, shape) =
                match (name_of(attribute), attributes::word(attribute).as_deref()) {
                    ("depth", Some("any")) => (Builtin::Depth(DepthPromise::Any), Shape::Float(1)),
                    ("depth", Some("greater")) => {
                        (Builtin::Depth(DepthPromise::Greater), Shape::Float(1))
                    }
                    ("depth", Some("less")) => {
                        (Builtin::Depth(DepthPromise::Less), Shape::Float(1))
                    }
                    ("depth", _) => {
                        return Err(Problem::error(
                            attribute.span,
                            "[[depth(...)]] takes 'any', 'greater' or 'less'",
                        ));
                    }
                    ("stencil", _) => (Builtin::Stencil, Shape::Unsigned(1)),
                    ("sample_mask", _) => (Builtin::SampleMask, Shape::Unsigned(1)),
                    _ => continue,
                };
            self.check_shape(&part, attribute, shape)?;
            return self.output(main, &part, Slot::Builtin(builtin));
        }
        // Anything else is a colour. With no `[[color(n)]]` it takes the first free attachment.
        let attachment = self.attribute_index(main, &mut part, "color", COLOR_ATTACHMENTS)?;
        let is_taken = |index| {
            main.interface.outputs.iter().any(|output| matches!(output.slot, Slot::Color { attachment, .. } if attachment == index))
        };
        let attachment = attachment
            .or_else(|| (0..COLOR_ATTACHMENTS).find(|&index| !is_taken(index)))
            .unwrap_or(0);
        // `[[index(1)]]` is the second source of dual-source blending.
        let index = self.attribute_index(main, &mut part, "index", 2)?.unwrap_or(0);
        self.output(main, &part, Slot::Color { attachment, index })
    }

    fn output(&mut self, main: &mut Main, part: &Part, slot: Slot) -> Result<()> {
        if let Some(index) = self.stage_variable(main, part, slot, true)? {
            let value = self.load(part.place.clone())?;
            main.statements.push(Stmt::Expr(Expr::value(
                ExprKind::Op(Op::Output(index, Value(0)), vec![value]),
                Ty::VOID,
                part.span,
            )));
        }
        Ok(())
    }
}
