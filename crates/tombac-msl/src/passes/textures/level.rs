//! The level of detail and the taps of an anisotropic sample, worked out in the shader.

use naga::{DerivativeAxis, MathFunction};

use super::Access;
use super::cube::Face;
use super::formula::{Formula, Operand};
use crate::interface::Stage;
use crate::ir::{Builder, ConstSampler, ImageFunction, Op, Scalar, StmtKind, Type, Value};

/// A ratio that rounding puts this little above a whole number takes no further tap.
const RATIO_NOISE: f64 = 1.0 / 1024.0;

/// What a sample covers.
pub(super) struct Footprint {
    /// The level that the operation asks for, before the sampler's clamps.
    pub level: Value,
    /// `None` unless the sample is anisotropic.
    taps: Option<Taps>,
}

/// Equal samples in a row along the footprint.
struct Taps {
    /// A float.
    count: Value,
    most: u8,
    /// The change of the coordinate that they are spread over.
    step: Value,
}

impl Footprint {
    /// The mean of what `tap` builds for each point around `centre`, as `lanes` floats.
    pub fn average(
        &self,
        b: &mut Builder,
        centre: Value,
        lanes: u8,
        mut tap: impl FnMut(&mut Builder, Value) -> Value,
    ) -> Value {
        let Some(Taps { count, most, step }) = self.taps else { return tap(b, centre) };
        let ty = Type::with_lanes(Scalar::F32, lanes);
        let (sum, most) = (b.local("taps", ty.clone()), b.u32(most.into()));
        b.set_with(sum, |b| b.zero(ty));
        b.count_to(most, |b, index| {
            let index = b.convert(index, Scalar::F32);
            let is_done = b.eval(count.at_most(index));
            b.when(is_done, |b| b.push(StmtKind::Break));
            let at = b.eval(centre + step * ((index + 0.5) / count - 0.5));
            let (texel, before) = (tap(b, at), b.get(sum));
            b.set_with(sum, |b| b.eval(before + texel));
        });
        let sum = b.get(sum);
        b.eval(sum / count)
    }
}

impl Access<'_, '_> {
    /// `calculate_clamped_lod` and `calculate_unclamped_lod`.
    pub(super) fn query_level(&mut self, b: &mut Builder, clamped: bool) -> Value {
        let state = self.bindings.baked_state(self.sampler());
        let level = self.footprint(b, state.anisotropy()).level;
        if !clamped {
            return level;
        }
        let (level, last) = (clamp_level(b, level, state), self.last_level(b));
        b.eval(level.clamped(0, last))
    }

    /// Whether the level follows from how the coordinate changes.
    pub(super) fn has_footprint(&self) -> bool {
        self.op.level.is_none()
            && (self.op.gradient.is_some() || self.bindings.stage() == Stage::Fragment)
    }

    /// A footprint that is `n` times as long as it is wide takes `n` taps, or `anisotropy` if that
    /// is fewer, from a level that is as much finer.
    pub(super) fn footprint(&mut self, b: &mut Builder, anisotropy: u8) -> Footprint {
        let (op, coordinate) = (self.op, self.coordinate());
        let (mut level, mut taps) = (op.level.unwrap_or_else(|| b.f32(0.0)), None);
        if self.has_footprint() {
            let gradient = op.gradient.unwrap_or_else(|| {
                [DerivativeAxis::X, DerivativeAxis::Y]
                    .map(|axis| b.value(b.ty(coordinate).clone(), Op::Derivative(axis, coordinate)))
            });
            let [across, down] = self.squared_lengths(b, gradient);
            let mut length = b.eval(across.raised_to(down).raised_to(1e-30));
            if anisotropy > 1 && self.texture.axes() > 1 {
                // No taps are closer than a texel of the first level.
                let ratio = (length / across.capped_at(down).raised_to(1)).math(MathFunction::Sqrt);
                let ratio = b.eval(ratio.clamped(1, u32::from(anisotropy)));
                length = b.eval(length / (ratio * ratio));
                let count = b.eval((ratio - RATIO_NOISE).math(MathFunction::Ceil));
                let step = b.eval(across.below(down).pick(gradient[1], gradient[0]));
                taps = Some(Taps { count, most: anisotropy, step });
            }
            level = b.eval(length.math(MathFunction::Log2) * 0.5);
        }
        if let Some(bias) = op.bias {
            level = b.eval(level + bias);
        }
        Footprint {
            level: op.min_level.map_or(level, |least| b.eval(level.raised_to(least))),
            taps,
        }
    }

    /// The number of the texture's last level, as a float.
    pub(super) fn last_level(&mut self, b: &mut Builder) -> Value {
        let levels = self.first_image().count(b, ImageFunction::Levels);
        b.eval((levels - 1).to(Scalar::F32))
    }

    /// In texels of the first level.
    fn squared_lengths(&mut self, b: &mut Builder, gradient: [Value; 2]) -> [Value; 2] {
        let size = self.first_image().size(b, None);
        let face = self.texture.is_cube().then(|| Face::of(b, self.coordinate()));
        let axes = if face.is_some() { 1 } else { self.texture.axes().into() };
        let size = b.swizzle(size, &[0, 1, 2][..axes]);
        gradient.map(|step| {
            let step = face.map_or(step, |face| face.project_step(b, step));
            let texels = b.eval(step * size.to(Scalar::F32));
            match b.lanes(texels).1 {
                1 => b.eval(texels * texels),
                _ => b.value(
                    Type::F32,
                    Op::Math(MathFunction::Dot, smallvec::smallvec![texels, texels]),
                ),
            }
        })
    }
}

/// Applies the sampler's `lod_clamp`.
pub(super) fn clamp_level(b: &mut Builder, level: Value, state: ConstSampler) -> Value {
    let [least, most] = state.lod_clamp.map_or([0.0, f32::MAX], |bits| bits.map(f32::from_bits));
    b.eval(level.clamped(f64::from(least), f64::from(most.min(f32::MAX))))
}

/// The number of the level that a nearest mip filter reads, as a float.
pub(super) fn nearest_level(level: Value) -> Formula {
    (level + f64::from(1.0 - ConstSampler::NEXT_LEVEL_FROM)).floored()
}

/// A level of detail for which the adapter's nearest mip filter reads [`nearest_level`].
pub(super) fn for_nearest_filter(b: &mut Builder, level: Value) -> Value {
    // Only whether it is above 0 chooses between the min and mag filters.
    let minifying = nearest_level(level) + f64::from(ConstSampler::WITHIN_LEVEL);
    b.eval(0.below(level).pick(minifying, level))
}
