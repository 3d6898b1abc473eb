//! A sampler built from texel loads, for what the adapter's can't do: integer, depth and
//! unfilterable formats, borders, offsets known only at run time, comparison at a chosen level.
//!
//! Its only branch is the loop over the taps of an anisotropic sample.

use super::Access;
use super::bindings::{Image, Texture};
use super::cube::Face;
use super::formula::{Formula, Operand};
use super::level::{clamp_level, nearest_level};
use crate::contract::{TextureClass, ViewDimension};
use crate::ir::{
    AddressMode, BinaryOp, BorderColor, Builder, CompareFunction, ConstSampler, Filter,
    ImageFunction, Scalar, TextureOp, Type, Value,
};

/// Coordinates in texels are kept within this, so that they fit an `int` with room to spare.
const FARTHEST: f64 = (1u32 << 30) as f64;

impl Access<'_, '_> {
    /// Samples, or gathers a stored component.
    pub(super) fn filter(&mut self, b: &mut Builder, gather: Option<u8>) -> Value {
        let mut state = self.bindings.baked_state(self.sampler());
        // Integer texels can't be blended.
        if self.scalar() != Scalar::F32 {
            (state.min_filter, state.mag_filter) = (Filter::Nearest, Filter::Nearest);
            state.mip_filter = state.mip_filter.and(Some(Filter::Nearest));
            state.max_anisotropy = None;
        }
        if self.has_odd_border(state) {
            state.border_color = BorderColor::TransparentBlack;
        }
        self.bindings.make_up_texels(self.texture);
        let image = self.bindings.image(self.texture, TextureClass::Loaded);

        // A cube is bound as an array with six layers for each of its slices.
        let layer = (image.dimension == ViewDimension::D2Array).then(|| {
            let faces = if self.texture.is_cube() { 6 } else { 1 };
            let layers = image.count(b, ImageFunction::Layers);
            let layer = self.op.layer.unwrap_or_else(|| b.u32(0));
            b.eval((layer.capped_at(layers / faces - 1) * faces).to(Scalar::I32))
        });
        let (op, texture, centre) = (self.op, self.texture, self.coordinate());
        // A texel offset has four bits, and wraps.
        let offset = op.offset.map(|offset| b.eval(((offset + 8) & 15) - 8));
        let source = |b: &mut Builder, given: Value| {
            let face = texture.is_cube().then(|| Face::of(b, given));
            let coordinate = face.map_or(given, |face| face.coordinate(b));
            Source { op, texture, image, state, face, layer, coordinate, offset }
        };

        // A gather and a sample of one level need no level of detail.
        if let Some(component) = gather {
            return source(b, centre).at(b, None).gather(b, component);
        }
        if self.ignores_levels(Some(state)) && state.anisotropy() == 1 {
            return source(b, centre).at(b, None).filter(b, Blend::Always(state.mag_filter));
        }
        let footprint = self.footprint(b, state.anisotropy());
        let level = clamp_level(b, footprint.level, state);
        // If the two filters differ, the level of detail chooses between them at run time.
        let blend = match (state.mag_filter, state.min_filter) {
            (Filter::Linear, Filter::Nearest) => Blend::LinearIf(b.eval(level.at_most(0))),
            (Filter::Nearest, Filter::Linear) => Blend::LinearIf(b.eval(0.below(level))),
            (filter, _) => Blend::Always(filter),
        };
        let last = self.last_level(b);
        let level = b.eval(level.clamped(0, last));
        let lanes = if op.compare.is_some() { 1 } else { 4 };
        footprint.average(b, centre, lanes, |b, at| source(b, at).tap(b, [level, last], blend))
    }

    /// Whether the texture is `A8Unorm` and the border opaque black. Its alpha then reads the
    /// border's red, where adapters give 1.
    pub(super) fn has_odd_border(&self, state: ConstSampler) -> bool {
        self.texture.traits.is_alpha_only && state.border() == Some(BorderColor::OpaqueBlack)
    }
}

#[derive(Clone, Copy)]
enum Blend {
    Always(Filter),
    LinearIf(Value),
}

/// What all the loads of one operation share.
#[derive(Clone, Copy)]
struct Source<'a> {
    op: &'a TextureOp,
    texture: Texture,
    image: Image,
    state: ConstSampler,
    face: Option<Face>,
    /// An `int`; for a cube, that of its first face.
    layer: Option<Value>,
    /// In the image or the face.
    coordinate: Value,
    /// In texels. Only the low four bits of the operation's offset count, as a signed number.
    offset: Option<Value>,
}

/// The sample point in one mipmap level.
struct Point<'a> {
    source: Source<'a>,
    level: Value,
    /// `int` lanes.
    size: Value,
    /// In texels.
    position: Value,
    axes: usize,
}

impl<'a> Source<'a> {
    /// Filters around the coordinate, at a level that is at most the last.
    fn tap(self, b: &mut Builder, [level, last]: [Value; 2], blend: Blend) -> Value {
        let filter = |b: &mut Builder, level: Formula| {
            let level = b.eval(level.to(Scalar::U32));
            self.at(b, Some(level)).filter(b, blend)
        };
        match self.state.mip_filter {
            None => self.at(b, None).filter(b, blend),
            Some(Filter::Nearest) => filter(b, nearest_level(level)),
            Some(Filter::Linear) => {
                let finer = filter(b, level.floored());
                let coarser = filter(b, (level.floored() + 1).capped_at(last));
                let share = b.eval(level - level.floored());
                mix(b, finer, coarser, share)
            }
        }
    }

    /// `None` is the first level.
    fn at(self, b: &mut Builder, level: Option<Value>) -> Point<'a> {
        let axes = usize::from(b.lanes(self.coordinate).1);
        let size = self.image.size(b, level);
        let size = b.swizzle(size, &[0, 1, 2][..axes]);
        let position = match self.state.pixel_coordinates && self.face.is_none() {
            true => self.coordinate.into(),
            false => self.coordinate * size.to(Scalar::F32),
        };
        let position = b.eval(position.clamped(-FARTHEST, FARTHEST));
        let level = level.unwrap_or_else(|| b.u32(0));
        Point { source: self, level, size: b.convert(size, Scalar::I32), position, axes }
    }
}

impl Point<'_> {
    fn filter(&self, b: &mut Builder, blend: Blend) -> Value {
        if let Blend::Always(Filter::Nearest) = blend {
            let mut texel = b.eval(self.position.floored().to(Scalar::I32));
            if self.source.face.is_some() {
                texel = b.eval(texel.clamped(0, self.size - 1));
            }
            return self.fetch(b, texel);
        }
        let (corner, mut shares) = self.footprint(b);
        if let Blend::LinearIf(is_linear) = blend {
            shares = b.eval(is_linear.pick(shares, (shares + 0.5).floored()));
        }
        let mut texels: Vec<_> = (0..1 << self.axes).map(|i| self.neighbor(b, corner, i)).collect();
        for share in b.parts(shares) {
            texels = texels.chunks(2).map(|pair| mix(b, pair[0], pair[1], share)).collect();
        }
        texels[0]
    }

    fn gather(&self, b: &mut Builder, component: u8) -> Value {
        let (corner, _) = self.footprint(b);
        let lanes = [0b10, 0b11, 0b01, 0b00].map(|index| {
            let texel = self.neighbor(b, corner, index);
            b.extract(texel, component.into())
        });
        b.vector(&lanes)
    }

    /// The first of the texels around the point, and the share of the second along each axis.
    fn footprint(&self, b: &mut Builder) -> (Value, Value) {
        let start = b.eval(self.position - 0.5);
        (b.eval(start.floored().to(Scalar::I32)), b.eval(start - start.floored()))
    }

    /// Each bit of `index` is a step along an axis.
    fn neighbor(&self, b: &mut Builder, corner: Value, index: u32) -> Value {
        let steps = [0, 1, 2].map(|axis| f64::from((index >> axis) & 1));
        let steps = b.numbers(Scalar::I32, &steps[..self.axes]);
        let texel = b.eval(corner + steps);
        self.fetch(b, texel)
    }

    /// A texel that may lie outside the image, or the outcome of comparing with it.
    fn fetch(&self, b: &mut Builder, texel: Value) -> Value {
        let Source { op, state, face, offset, .. } = self.source;
        let color = match face {
            Some(face) => self.fetch_across_faces(b, face, texel),
            None => {
                let texel = offset.map_or(texel, |offset| b.eval(texel + offset));
                self.fetch_addressed(b, texel)
            }
        };
        let Some(reference) = op.compare else { return color };
        let test = match state.compare {
            None | Some(CompareFunction::Never) => return b.f32(0.0),
            Some(CompareFunction::Always) => return b.f32(1.0),
            Some(CompareFunction::Less) => BinaryOp::Lt,
            Some(CompareFunction::Equal) => BinaryOp::Eq,
            Some(CompareFunction::LessEqual) => BinaryOp::Le,
            Some(CompareFunction::Greater) => BinaryOp::Gt,
            Some(CompareFunction::NotEqual) => BinaryOp::Ne,
            Some(CompareFunction::GreaterEqual) => BinaryOp::Ge,
        };
        let depth = b.extract(color, 0);
        let reference = match self.source.texture.traits.has_fixed_depth {
            true => reference.clamped(0, 1),
            false => reference.into(),
        };
        b.eval(reference.binary(test, depth).pick(1, 0))
    }

    /// A texel past the edge of a face is the nearest one of the next face.
    fn fetch_across_faces(&self, b: &mut Builder, face: Face, texel: Value) -> Value {
        let size = b.convert(self.size, Scalar::F32);
        let center = b.eval((texel.to(Scalar::F32) + 0.5) / size);
        let direction = face.direction_of(b, center);
        let face = Face::of(b, direction);
        let (coordinate, index) = (face.coordinate(b), face.index(b));
        let texel = b.eval((coordinate * size).to(Scalar::I32).clamped(0, self.size - 1));
        let layer = self.source.layer.map(|first| b.eval(first + index));
        self.load(b, texel, layer)
    }

    fn fetch_addressed(&self, b: &mut Builder, texel: Value) -> Value {
        let state = self.source.state;
        let axes: Vec<_> = b.parts(texel).into_iter().zip(b.parts(self.size)).collect();
        let mut lanes: Vec<_> = (axes.iter().zip(state.address))
            .map(|(&(index, size), mode)| address(b, index, size, mode))
            .collect();
        if self.axes == 1 {
            lanes.push(b.i32(0));
        }
        let texel = b.vector(&lanes);
        let mut color = self.load(b, texel, self.source.layer);
        for ((index, size), _) in axes.into_iter().zip(state.address).filter(|it| it.1.has_border())
        {
            let border = match state.border_color {
                BorderColor::TransparentBlack => [0.0; 4],
                BorderColor::OpaqueBlack => [0.0, 0.0, 0.0, 1.0],
                BorderColor::OpaqueWhite => [1.0; 4],
            };
            let border = b.numbers(self.source.texture.image_scalar(), &border);
            color = b.eval((0.at_most(index) & index.below(size)).pick(color, border));
        }
        color
    }

    fn load(&self, b: &mut Builder, coordinate: Value, layer: Option<Value>) -> Value {
        let load = ImageFunction::Load { coordinate, layer, sample: None, level: Some(self.level) };
        let Source { texture, image, .. } = self.source;
        let texel = b.value(Type::Vector(texture.image_scalar(), 4), image.op(load));
        texture.exact(b, texel)
    }
}

/// The texel inside the image that `index` stands for.
fn address(b: &mut Builder, index: Value, size: Value, mode: AddressMode) -> Value {
    // -1 becomes 0, -2 becomes 1, and so on.
    let mirrored = b.eval(index.raised_to(index * -1.0 - 1));
    let formula = match mode {
        AddressMode::Repeat => index.below(0).pick(size - 1 - mirrored % size, mirrored % size),
        AddressMode::MirroredRepeat => {
            let within = b.eval(mirrored % (size * 2));
            within.capped_at(size * 2 - 1 - within)
        }
        AddressMode::MirrorClampToEdge => mirrored.capped_at(size - 1),
        _ => index.clamped(0, size - 1),
    };
    b.eval(formula)
}

/// A value with no share doesn't count, even if it is infinite.
fn mix(b: &mut Builder, first: Value, second: Value, share: Value) -> Value {
    b.eval(share.at_most(0).pick(first, first * (Formula::from(1) - share) + second * share))
}
