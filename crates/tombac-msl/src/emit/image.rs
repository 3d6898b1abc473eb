//! Operations on images and across subgroups.

use naga::{Expression, GatherMode, ImageQuery, Statement};

use super::expression::component;
use super::function::{Expr, FunctionEmitter};
use crate::ir::{
    Constant, Gather, ImageFunction, ImageOp, Literal, SampleLevel, Scalar, SubgroupOp, Type, Value,
};
use crate::problem::Result;

impl FunctionEmitter<'_, '_> {
    fn optional(&self, value: Option<Value>) -> Option<Expr> {
        value.map(|value| self.value(value))
    }

    /// The same bits as `int`s. Where a Vulkan driver doesn't check the coordinates of a load, naga
    /// clamps them, and its SPIR-V for that is valid only if they are signed.
    fn signed(&mut self, coordinate: Value) -> Expr {
        let expr = self.value(coordinate);
        match self.source.ty(coordinate).lanes() {
            Some((Scalar::U32, _)) => self.add(Expression::As { expr, target: naga::Scalar::I32 }),
            _ => expr,
        }
    }

    /// `None` for a store.
    pub(super) fn image(&mut self, op: &ImageOp) -> Result<Option<Expr>> {
        let image = self.global(op.image)?;
        let query = |query| Expression::ImageQuery { image, query };
        let expression = match op.function {
            ImageFunction::Sample {
                sampler,
                gather,
                coordinate,
                layer,
                offset,
                level,
                compare,
            } => Expression::ImageSample {
                image,
                sampler: self.global(sampler)?,
                gather: gather.map(component),
                coordinate: self.value(coordinate),
                array_index: self.optional(layer),
                offset: offset.map(|offset| self.offset(offset, coordinate)).transpose()?,
                level: self.level(level, gather.is_some() || compare.is_some())?,
                depth_ref: self.optional(compare),
                clamp_to_edge: false,
            },
            ImageFunction::Load { coordinate, layer, sample, level } => Expression::ImageLoad {
                image,
                coordinate: self.signed(coordinate),
                array_index: self.optional(layer),
                sample: self.optional(sample),
                level: self.optional(level),
            },
            ImageFunction::Store { coordinate, layer, texel } => {
                let (coordinate, array_index) = (self.value(coordinate), self.optional(layer));
                self.push(Statement::ImageStore {
                    image,
                    coordinate,
                    array_index,
                    value: self.value(texel),
                });
                return Ok(None);
            }
            ImageFunction::Size { level } => {
                query(ImageQuery::Size { level: self.optional(level) })
            }
            ImageFunction::Levels => query(ImageQuery::NumLevels),
            ImageFunction::Layers => query(ImageQuery::NumLayers),
            ImageFunction::Samples => query(ImageQuery::NumSamples),
        };
        Ok(Some(self.add(expression)))
    }

    fn offset(&mut self, offset: [i32; 3], coordinate: Value) -> Result<Expr> {
        let Type::Vector(_, lanes) = *self.source.ty(coordinate) else {
            return self.literal(Literal::i32(offset[0]));
        };
        let parts = offset[..lanes.into()].iter().map(|&lane| Constant::Scalar(Literal::i32(lane)));
        self.constant(&Type::Vector(Scalar::I32, lanes), &Constant::Composite(parts.collect()))
    }

    /// naga's `Zero` is only for gathers and comparisons, which have no exact level. For any other
    /// sample its HLSL names a method that doesn't exist, and its MSL leaves the level out.
    fn level(&mut self, level: SampleLevel, lacks_exact: bool) -> Result<naga::SampleLevel> {
        Ok(match level {
            SampleLevel::Auto => naga::SampleLevel::Auto,
            SampleLevel::Zero if lacks_exact => naga::SampleLevel::Zero,
            SampleLevel::Zero => naga::SampleLevel::Exact(self.literal(Literal::f32(0.0))?),
            SampleLevel::Exact(level) => naga::SampleLevel::Exact(self.value(level)),
            SampleLevel::Bias(bias) => naga::SampleLevel::Bias(self.value(bias)),
            SampleLevel::Gradient(x, y) => {
                naga::SampleLevel::Gradient { x: self.value(x), y: self.value(y) }
            }
        })
    }

    pub(super) fn subgroup(&mut self, op: SubgroupOp, ty: &Type) -> Result<Expr> {
        let ty = self.module.ty(ty)?;
        let result = self.add_result(match op {
            SubgroupOp::Ballot(_) => Expression::SubgroupBallotResult,
            _ => Expression::SubgroupOperationResult { ty },
        });
        self.push(match op {
            SubgroupOp::Ballot(vote) => {
                Statement::SubgroupBallot { result, predicate: Some(self.value(vote)) }
            }
            SubgroupOp::Collective(op, collective_op, operand) => {
                Statement::SubgroupCollectiveOperation {
                    op,
                    collective_op,
                    argument: self.value(operand),
                    result,
                }
            }
            SubgroupOp::Gather(gather, operand) => Statement::SubgroupGather {
                mode: self.gather_mode(gather),
                argument: self.value(operand),
                result,
            },
        });
        Ok(result)
    }

    fn gather_mode(&self, gather: Gather) -> GatherMode {
        match gather {
            Gather::Shuffle(lane) => GatherMode::Shuffle(self.value(lane)),
            Gather::QuadBroadcast(lane) => GatherMode::QuadBroadcast(self.value(lane)),
        }
    }
}
