//! Sampling and gathering: by the adapter where it gives Metal's answer, else by [`super::filter`].

use super::Access;
use super::bindings::Image;
use super::cube::off_the_edge;
use super::formula::Operand;
use super::level::for_nearest_filter;
use crate::contract::{Channel, TextureClass};
use crate::interface::Stage;
use crate::ir::{
    AddressMode, Builder, ConstSampler, Constant, Filter, GlobalId, ImageFunction, Op, SampleLevel,
    Scalar, TextureFunction, Type, Value,
};

impl Access<'_, '_> {
    pub(super) fn gather(&mut self, b: &mut Builder, component: u8) -> Value {
        let swizzle = self.texture.traits.swizzle.filter(|_| self.op.compare.is_none());
        match swizzle.unwrap_or(Channel::IDENTITY)[usize::from(component & 3)] {
            Channel::Stored(component) => self.sample(b, Some(component)),
            Channel::Zero => b.numbers(self.scalar(), &[0.0; 4]),
            Channel::One => b.numbers(self.scalar(), &[1.0; 4]),
        }
    }

    /// Samples, or gathers a stored component.
    pub(super) fn sample(&mut self, b: &mut Builder, gather: Option<u8>) -> Value {
        let state = self.bindings.known_state(self.sampler());
        let texel = match self.constant_offset() {
            Some(offset) if self.is_native(state, offset, gather.is_some()) => {
                self.sample_natively(b, state, offset, gather)
            }
            _ => self.filter(b, gather),
        };
        if gather.is_some() || self.op.compare.is_some() { texel } else { self.swizzle(b, texel) }
    }

    /// The offset, if it is constant. Only its low four bits count, as a signed number.
    fn constant_offset(&self) -> Option<[i32; 3]> {
        let Some(offset) = self.op.offset else { return Some([0; 3]) };
        let definitions = self.bindings.definitions;
        let lanes: Vec<&Constant> = match definitions.op(offset)? {
            Op::Const(Constant::Composite(lanes)) => lanes.iter().collect(),
            Op::Const(constant) => vec![constant],
            Op::Splat(lane) => vec![definitions.constant(*lane)?; 3],
            Op::Compose(lanes) => {
                lanes.iter().map(|&lane| definitions.constant(lane)).collect::<Option<_>>()?
            }
            _ => return None,
        };
        let mut offset = [0; 3];
        for (lane, constant) in offset.iter_mut().zip(lanes) {
            if let Constant::Scalar(literal) = constant {
                *lane = (literal.to_int() as i32) << 28 >> 28;
            }
        }
        Some(offset)
    }

    fn is_native(&self, state: Option<ConstSampler>, offset: [i32; 3], is_gather: bool) -> bool {
        let (texture, op) = (self.texture, self.op);
        let format_suits = match op.compare {
            Some(_) if !is_gather && self.would_lose_level(state) => false,
            // WebGPU compares at the automatic level, or at level 0.
            Some(_) => {
                self.ignores_levels(state)
                    || self.bindings.level(op.level).is_none()
                        && [op.bias, op.min_level].iter().all(Option::is_none)
                        && op.gradient.is_none()
                        && self.own_anisotropy(state) == 1
            }
            None => texture.is_filterable(),
        };
        let state_suits = state.is_none_or(|state| {
            // Mirroring the coordinate would also mirror an offset, and the order of a gather.
            let mirrors = state.address.contains(&AddressMode::MirrorClampToEdge);
            state.has_native_border(self.bindings.target())
                && !self.has_odd_border(state)
                && !(mirrors && (is_gather || offset != [0; 3]))
        });
        let may_blend_levels =
            !is_gather && state.is_none_or(|it| it.mip_filter == Some(Filter::Linear));
        let offset_suits =
            offset == [0; 3] || !may_blend_levels || !self.bindings.target().faulty_sample_offsets;
        // Whether a sample with a least level needs taps depends on the state.
        let anisotropy_suits =
            is_gather || !self.has_footprint() || op.min_level.is_none() || state.is_some();
        format_suits && offset_suits && anisotropy_suits && (state_suits || texture.is_cube())
    }

    /// The most taps that the shader must take itself, or 1 if that is left to the adapter.
    fn own_anisotropy(&self, state: Option<ConstSampler>) -> u8 {
        let (target, is_flat) =
            (self.bindings.target(), !self.texture.is_cube() && self.texture.axes() < 3);
        let is_ours = |state: &ConstSampler| {
            // A least level reaches the adapter as an exact one, which has no footprint.
            self.op.min_level.is_some()
                || !state.has_native_anisotropy(target)
                || target.flat_anisotropy && !is_flat
        };
        let has_taps = self.op.function == TextureFunction::Sample && self.has_footprint();
        state.filter(|state| has_taps && is_ours(state)).map_or(1, |state| state.anisotropy())
    }

    /// Whether a comparison that names its level would get the automatic one.
    fn would_lose_level(&self, state: Option<ConstSampler>) -> bool {
        self.bindings.target().faulty_compare_level
            && self.bindings.stage() == Stage::Fragment
            && self.op.level.is_some()
            && !self.ignores_levels(state)
    }

    /// Whether the level of detail changes nothing.
    pub(super) fn ignores_levels(&self, state: Option<ConstSampler>) -> bool {
        state.is_some_and(|state| {
            state.pixel_coordinates
                || state.mip_filter.is_none() && state.min_filter == state.mag_filter
        })
    }

    fn sample_natively(
        &mut self,
        b: &mut Builder,
        state: Option<ConstSampler>,
        offset: [i32; 3],
        gather: Option<u8>,
    ) -> Value {
        let compare = self.op.compare;
        let class = if compare.is_some() { TextureClass::Compared } else { TextureClass::Filtered };
        let image = self.bindings.image(self.texture, class);
        let sampler = self.bindings.native_sampler(self.sampler(), compare.is_some());
        let lanes = if compare.is_some() && gather.is_none() { 1 } else { 4 };
        let tap = Tap { image, sampler, state, offset, gather, lanes };

        let is_level_zero = gather.is_some() || self.ignores_levels(state);
        let anisotropy = self.own_anisotropy(state);
        if anisotropy == 1 {
            let level = if is_level_zero { SampleLevel::Zero } else { self.native_level(b, state) };
            return self.tap(b, &tap, self.coordinate(), level);
        }
        let footprint = self.footprint(b, anisotropy);
        let level = match is_level_zero {
            true => SampleLevel::Zero,
            false => self.exact_level(b, state, footprint.level),
        };
        footprint.average(b, self.coordinate(), lanes, |b, at| self.tap(b, &tap, at, level))
    }

    /// One operation of the adapter's sampler.
    fn tap(&self, b: &mut Builder, tap: &Tap, at: Value, level: SampleLevel) -> Value {
        let function = ImageFunction::Sample {
            sampler: tap.sampler,
            gather: tap.gather,
            coordinate: self.native_coordinate(b, tap, at),
            // Drivers take an index from 2^31 up for a negative one.
            layer: self.op.layer.map(|layer| b.eval(layer.capped_at(u32::from(u16::MAX)))),
            offset: (tap.offset != [0; 3]).then_some(tap.offset),
            level,
            compare: self.op.compare,
        };
        b.value(Type::with_lanes(Scalar::F32, tap.lanes), tap.image.op(function))
    }

    fn native_coordinate(&self, b: &mut Builder, tap: &Tap, coordinate: Value) -> Value {
        if self.texture.is_cube() {
            // A linear filter blends the faces that meet at an edge, whichever it starts from.
            let is_linear =
                |it: ConstSampler| [it.min_filter, it.mag_filter] == [Filter::Linear; 2];
            let blends_faces = tap.gather.is_none() && tap.state.is_some_and(is_linear);
            return if blends_faces { coordinate } else { off_the_edge(b, coordinate) };
        }
        let mut lanes = b.parts(coordinate);
        if let Some(state) = tap.state {
            let size = state.pixel_coordinates.then(|| tap.image.size(b, None));
            for (axis, lane) in lanes.iter_mut().enumerate() {
                if let Some(size) = size {
                    // Dividing could move a coordinate on a texel's edge into the texel before.
                    if tap.gather.is_some() {
                        *lane = b.eval((*lane + 0.5).floored());
                    } else if state.mag_filter == Filter::Nearest {
                        *lane = b.eval(lane.floored() + 0.5);
                    }
                    let extent = b.extract(size, axis as u32);
                    *lane = b.eval(*lane / extent.to(Scalar::F32));
                }
                if state.address[axis] == AddressMode::MirrorClampToEdge {
                    *lane = b.eval(lane.magnitude());
                }
            }
        }
        if lanes.len() == 1 {
            lanes.push(b.f32(0.5));
        }
        b.vector(&lanes)
    }

    fn native_level(&mut self, b: &mut Builder, state: Option<ConstSampler>) -> SampleLevel {
        let op = self.op;
        let has_derivatives = self.bindings.stage() == Stage::Fragment;
        let level = match (op.level, op.gradient, op.bias) {
            _ if op.min_level.is_some() => Some(self.footprint(b, 1).level),
            (Some(_), ..) => self.bindings.level(op.level),
            (_, Some([x, y]), _) => return SampleLevel::Gradient(x, y),
            (.., bias) if has_derivatives => {
                return bias.map_or(SampleLevel::Auto, SampleLevel::Bias);
            }
            (.., bias) => bias,
        };
        level.map_or(SampleLevel::Zero, |level| self.exact_level(b, state, level))
    }

    fn exact_level(
        &mut self,
        b: &mut Builder,
        state: Option<ConstSampler>,
        level: Value,
    ) -> SampleLevel {
        self.bindings.give_level(self.sampler());
        let is_nearest = state.is_some_and(|state| state.mip_filter == Some(Filter::Nearest));
        SampleLevel::Exact(if is_nearest { for_nearest_filter(b, level) } else { level })
    }
}

/// What all the taps of one operation share, when the adapter's sampler takes them.
struct Tap {
    image: Image,
    sampler: GlobalId,
    /// `None` for an argument that is left to the adapter.
    state: Option<ConstSampler>,
    offset: [i32; 3],
    gather: Option<u8>,
    /// Those of the result.
    lanes: u8,
}
