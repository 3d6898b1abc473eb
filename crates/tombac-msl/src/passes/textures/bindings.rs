//! Finds what each texture and sampler value stands for, and declares the images and samplers
//! that the shader comes to need.

use naga::{ImageClass, ImageDimension, ScalarKind, StorageAccess, StorageFormat, TypeInner};
use rustc_hash::FxHashMap;

use super::convert::convert_texel;
use super::formula::Operand;
use crate::contract::{
    Layout, SamplerBinding, SamplerSource, Specialization, StorageImage, StorageTraits, TableSlot,
    Target, TextureBinding, TextureClass, TextureTraits, ViewDimension,
};
use crate::interface::{ResourceKind, Stage};
use crate::ir::{
    BufferKind, Builder, ConstSampler, Constant, Definitions, Function, GlobalId, ImageFunction,
    ImageOp, Op, Program, Root, Scalar, TextureFunction, TextureKind, TextureType, Type, Value,
    for_each_op,
};

/// The numbers of bindings that can't have their argument's index start here.
const FIRST_EXTRA_BINDING: u32 = SamplerBinding::FIRST + 16;

/// A texture argument that is not null.
#[derive(Clone, Copy)]
pub(super) struct Texture {
    pub resource: u32,
    pub ty: TextureType,
    pub traits: TextureTraits,
    /// Set if the shader writes it. Every access then goes through storage images.
    pub storage: Option<StorageTraits>,
}

impl Texture {
    pub fn image_scalar(self) -> Scalar {
        match self.ty.scalar {
            scalar if scalar.is_float() => Scalar::F32,
            scalar if scalar.is_signed() => Scalar::I32,
            _ => Scalar::U32,
        }
    }

    pub fn is_cube(self) -> bool {
        matches!(self.ty.kind, TextureKind::Cube | TextureKind::CubeArray)
    }

    /// The axes of one image of it, or of one face.
    pub fn axes(self) -> u8 {
        match self.ty.kind {
            TextureKind::D1 | TextureKind::D1Array | TextureKind::Buffer => 1,
            TextureKind::D3 => 3,
            _ => 2,
        }
    }

    /// Whether the adapter's sampler can filter it.
    pub fn is_filterable(self) -> bool {
        self.ty.scalar.is_float() && !self.ty.is_depth && !self.traits.is_unfilterable
    }

    /// The value that a loaded texel stands for.
    pub fn exact(self, b: &mut Builder, texel: Value) -> Value {
        if self.traits.has_16_bit_depth {
            // n / 65535 is (n + n / 65535) / 65536. The driver's error vanishes in that sum.
            return b.eval(((texel * 65535).rounded() + texel) * (1.0 / 65536.0));
        }
        self.traits.rounding.map_or(texel, |rounding| convert_texel(b, texel, rounding))
    }

    pub fn is_multisample(self) -> bool {
        matches!(self.ty.kind, TextureKind::D2Multisample | TextureKind::D2MultisampleArray)
    }

    fn dimension(self, class: TextureClass) -> ViewDimension {
        let is_sampled = matches!(class, TextureClass::Filtered | TextureClass::Compared);
        let is_planes =
            matches!(class, TextureClass::Storage { image, .. } if image.planes().is_some());
        match self.ty.kind {
            TextureKind::D3 => ViewDimension::D3,
            TextureKind::Cube if is_sampled => ViewDimension::Cube,
            TextureKind::CubeArray if is_sampled => ViewDimension::CubeArray,
            TextureKind::D1
            | TextureKind::D2
            | TextureKind::D2Multisample
            | TextureKind::Buffer
                if !is_planes =>
            {
                ViewDimension::D2
            }
            _ => ViewDimension::D2Array,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sampler {
    Argument(u32),
    Constant(ConstSampler),
}

/// A declared image.
#[derive(Clone, Copy)]
pub(super) struct Image {
    global: GlobalId,
    pub dimension: ViewDimension,
    /// It is a buffer, whose header answers queries.
    is_words: bool,
    /// Its layers, if it can't be asked for them.
    known_layers: Option<u32>,
}

impl Image {
    pub fn op(self, function: ImageFunction) -> Op {
        Op::Image(Box::new(ImageOp { image: self.global, function }))
    }

    /// The result of `Levels`, `Layers` or `Samples`.
    pub fn count(self, b: &mut Builder, function: ImageFunction) -> Value {
        if self.is_words {
            return self.header_word(b, 2);
        }
        if let (ImageFunction::Layers, Some(layers)) = (&function, self.known_layers) {
            return b.u32(layers);
        }
        b.value(Type::U32, self.op(function))
    }

    /// Two lanes, or three for a volume. The size of a level is worked out from that of the first,
    /// since llvmpipe answers every thread of a subgroup for the level that one asks about.
    pub fn size(self, b: &mut Builder, level: Option<Value>) -> Value {
        let lanes = if self.dimension == ViewDimension::D3 { 3 } else { 2 };
        let size = if self.is_words {
            let words: Vec<_> = (0..lanes).map(|axis| self.header_word(b, axis.into())).collect();
            b.vector(&words)
        } else {
            b.value(Type::Vector(Scalar::U32, lanes), self.op(ImageFunction::Size { level: None }))
        };
        level.map_or(size, |level| b.eval((size >> level.capped_at(31)).raised_to(1)))
    }

    /// A pointer into a buffer of words.
    pub fn address(self, b: &mut Builder, offset: u32) -> Value {
        let start = b.global_address(self.global);
        b.offset(start, offset.cast_signed())
    }

    fn header_word(self, b: &mut Builder, index: u32) -> Value {
        let pointer = self.address(b, 4 * index);
        b.load(pointer, Type::U32, 4)
    }
}

/// What the shader as a whole does with a texture.
#[derive(Clone, Copy, Default)]
struct Uses {
    is_read: bool,
    is_written: bool,
    is_atomic: bool,
    is_filtered: bool,
    is_compared: bool,
    is_null_tested: bool,
    uses_levels: bool,
    makes_up_texels: bool,
}

pub(super) struct Bindings<'p> {
    pub definitions: &'p Definitions,
    program: &'p mut Program,
    specialization: &'p Specialization,
    layout: &'p mut Layout,
    uses: Vec<Uses>,
    /// One for each of the layout's textures.
    images: Vec<Image>,
    samplers: FxHashMap<(Sampler, bool), GlobalId>,
    next_extra_binding: u32,
}

impl<'p> Bindings<'p> {
    pub fn new(
        main: &Function,
        definitions: &'p Definitions,
        program: &'p mut Program,
        specialization: &'p Specialization,
        layout: &'p mut Layout,
    ) -> Self {
        let mut uses = vec![Uses::default(); program.interface.resources.len()];
        for_each_op(&main.body, &mut |op, _, _| {
            let Op::Texture(op) = op else { return };
            let Some(Root::Resource(id)) = definitions.root(op.texture) else { return };
            let is_texel = matches!(op.function, TextureFunction::Read | TextureFunction::Write);
            let uses = &mut uses[id.index()];
            uses.is_read |= op.function == TextureFunction::Read;
            uses.is_atomic |= matches!(op.function, TextureFunction::Atomic(_));
            uses.is_written |= op.function == TextureFunction::Write || uses.is_atomic;
            if let TextureFunction::Sample | TextureFunction::Gather(_) = op.function {
                uses.is_filtered |= op.compare.is_none();
                uses.is_compared |= op.compare.is_some();
            }
            uses.is_null_tested |= op.function == TextureFunction::IsNull;
            uses.uses_levels |= op.function == TextureFunction::Levels
                || is_texel && op.level.is_some_and(|level| !is_zero(definitions, level));
        });
        Self {
            definitions,
            program,
            specialization,
            layout,
            uses,
            images: Vec::new(),
            samplers: FxHashMap::default(),
            next_extra_binding: FIRST_EXTRA_BINDING,
        }
    }

    pub fn stage(&self) -> Stage {
        self.program.interface.stage
    }

    pub fn target(&self) -> &Target {
        &self.specialization.target
    }

    /// The level that an operand asks for, unless that is known to be 0.
    pub fn level(&self, operand: Option<Value>) -> Option<Value> {
        operand.filter(|&level| !is_zero(self.definitions, level))
    }

    /// `None` for a null texture.
    pub fn texture(&self, value: Value) -> Option<Texture> {
        let Root::Resource(id) = self.definitions.root(value)? else { return None };
        let ResourceKind::Texture(ty) = self.program.interface.resources[id.index()].kind else {
            return None;
        };
        let traits = find(&self.specialization.textures.textures, id.0).unwrap_or_default();
        let uses = self.uses[id.index()];
        let storage = uses.is_written.then(|| {
            let given = traits.storage.unwrap_or(StorageTraits::assumed(ty.scalar, uses.is_read));
            StorageTraits {
                image: if uses.is_atomic { StorageImage::Words } else { given.image },
                ..given
            }
        });
        (!traits.is_null).then_some(Texture { resource: id.0, ty, traits, storage })
    }

    pub fn sampler(&self, value: Option<Value>) -> Sampler {
        if let Some(Root::Resource(id)) = value.and_then(|value| self.definitions.root(value)) {
            return Sampler::Argument(id.0);
        }
        match value.and_then(|value| self.definitions.constant(value)) {
            Some(Constant::Sampler(state)) => Sampler::Constant(*state),
            _ => Sampler::Constant(ConstSampler::default()),
        }
    }

    /// `None` for an argument that is left to the adapter.
    pub fn known_state(&self, sampler: Sampler) -> Option<ConstSampler> {
        match sampler {
            Sampler::Argument(resource) => find(&self.specialization.textures.samplers, resource),
            Sampler::Constant(state) => Some(state),
        }
    }

    /// The state that the shader is to apply by itself. The host is told that it matters.
    pub fn baked_state(&mut self, sampler: Sampler) -> ConstSampler {
        if let Sampler::Argument(resource) = sampler
            && self.layout.baked_samplers.iter().all(|slot| slot.resource != resource)
        {
            self.layout.baked_samplers.push(self.slot(resource));
        }
        self.known_state(sampler).unwrap_or_default()
    }

    /// Notes that texels outside `texture` come from the shader's own code.
    pub fn make_up_texels(&mut self, texture: Texture) {
        self.uses[texture.resource as usize].makes_up_texels = true;
    }

    /// The image of `texture` for `class`. One image serves both loading and filtering.
    pub fn image(&mut self, texture: Texture, class: TextureClass) -> Image {
        use TextureClass::{Filtered, Loaded};
        let dimension = texture.dimension(class);
        let serves = |binding: &TextureBinding| {
            (binding.argument.resource, binding.dimension) == (texture.resource, dimension)
                && (binding.class == class
                    || matches!((binding.class, class), (Loaded, Filtered) | (Filtered, Loaded)))
        };
        if let Some(found) = self.layout.textures.iter().position(serves) {
            if class == Filtered {
                self.layout.textures[found].class = Filtered;
            }
            return self.images[found];
        }
        // A texture's first binding has the number of its Metal index, where that is free.
        let argument = self.slot(texture.resource);
        let is_free = argument.index < SamplerBinding::FIRST
            && self.layout.textures.iter().all(|other| other.binding != argument.index);
        let binding = self.number(is_free.then_some(argument.index));
        let ty = image_type(texture, dimension, class);
        let is_words = ty.is_none();
        let global = self.declare(&argument.name, binding, ty);
        // On a driver that miscounts a storage image's layers, the count is baked in.
        let storage = texture.storage.filter(|_| self.target().faulty_storage_layers);
        let known_layers = storage.map(|it| it.slices * u32::from(it.image.planes().unwrap_or(1)));
        let image = Image { global, dimension, is_words, known_layers };
        self.images.push(image);
        self.layout.textures.push(TextureBinding {
            binding,
            argument,
            declared: texture.ty,
            dimension,
            class,
            makes_up_texels: false,
            uses_levels: false,
        });
        image
    }

    /// Some image that has every level of `texture`: one that the shader has or is likely to
    /// need, so that asking its size costs no binding.
    pub fn any_image(&mut self, texture: Texture) -> Image {
        let is_its = |binding: &TextureBinding| binding.argument.resource == texture.resource;
        if let Some(found) = self.layout.textures.iter().position(is_its) {
            return self.images[found];
        }
        let uses = self.uses[texture.resource as usize];
        let class = match uses {
            Uses { is_compared: true, .. } => TextureClass::Compared,
            Uses { is_filtered: true, .. } if texture.is_filterable() => TextureClass::Filtered,
            _ => TextureClass::Loaded,
        };
        self.image(texture, class)
    }

    pub fn native_sampler(&mut self, sampler: Sampler, is_comparison: bool) -> GlobalId {
        if let Some(&global) = self.samplers.get(&(sampler, is_comparison)) {
            return global;
        }
        let (name, wanted, source) = match sampler {
            Sampler::Constant(state) => {
                ("constant_sampler".to_owned(), None, SamplerSource::Constant(state))
            }
            Sampler::Argument(resource) => {
                let slot = self.slot(resource);
                let wanted = SamplerBinding::FIRST.checked_add(slot.index);
                (slot.name.clone(), wanted, SamplerSource::Argument(slot))
            }
        };
        let binding = self.number(wanted.filter(|&wanted| {
            wanted < FIRST_EXTRA_BINDING && self.layout.samplers.iter().all(|s| s.binding != wanted)
        }));
        let global =
            self.declare(&name, binding, Some(TypeInner::Sampler { comparison: is_comparison }));
        self.layout.samplers.push(SamplerBinding {
            binding,
            source,
            is_comparison,
            takes_level: false,
        });
        self.samplers.insert((sampler, is_comparison), global);
        global
    }

    /// Notes that a sampler, which is declared, is given a level of detail as a number.
    pub fn give_level(&mut self, sampler: Sampler) {
        for binding in &mut self.layout.samplers {
            binding.takes_level |= matches!(
                &binding.source,
                SamplerSource::Argument(slot) if sampler == Sampler::Argument(slot.resource)
            );
        }
    }

    /// Completes the layout with what is known only after the last operation.
    pub fn finish(self) {
        for binding in &mut self.layout.textures {
            let uses = self.uses[binding.argument.resource as usize];
            binding.makes_up_texels = uses.makes_up_texels;
            binding.uses_levels = uses.is_written && uses.uses_levels;
        }
        let nullable = (0..).zip(&self.uses).filter(|(_, uses)| uses.is_null_tested);
        self.layout.nullable_textures = nullable.map(|(resource, _)| self.slot(resource)).collect();
        self.layout.textures.sort_by_key(|binding| binding.binding);
        self.layout.samplers.sort_by_key(|binding| binding.binding);
    }

    fn number(&mut self, wanted: Option<u32>) -> u32 {
        wanted.unwrap_or_else(|| {
            self.next_extra_binding += 1;
            self.next_extra_binding - 1
        })
    }

    /// Declares a handle of type `ty`, or without one a buffer of words.
    fn declare(&mut self, name: &str, binding: u32, ty: Option<TypeInner>) -> GlobalId {
        let binding = naga::ResourceBinding { group: Layout::TEXTURE_GROUP, binding };
        let words = BufferKind::Storage { binding, writable: true, overflow: None };
        match ty {
            Some(ty) => self.program.add_handle(name, binding, ty),
            None => self.program.add_buffer(name, 4, words),
        }
    }

    fn slot(&self, resource: u32) -> TableSlot {
        let argument = &self.program.interface.resources[resource as usize];
        let (index, is_member) = (argument.index, argument.parent.is_some());
        TableSlot { name: argument.name.clone(), index, is_member, resource }
    }
}

fn find<T: Copy>(choices: &[(u32, T)], resource: u32) -> Option<T> {
    choices.iter().find(|choice| choice.0 == resource).map(|choice| choice.1)
}

fn is_zero(definitions: &Definitions, value: Value) -> bool {
    definitions.constant(value) == Some(&Constant::Zero)
        || definitions.literal(value).is_some_and(|literal| literal.bits == 0)
}

fn image_type(
    texture: Texture,
    dimension: ViewDimension,
    class: TextureClass,
) -> Option<TypeInner> {
    let multi = texture.is_multisample();
    let class = match class {
        TextureClass::Loaded | TextureClass::Filtered => {
            let kind = match texture.image_scalar() {
                Scalar::F32 => ScalarKind::Float,
                Scalar::I32 => ScalarKind::Sint,
                _ => ScalarKind::Uint,
            };
            ImageClass::Sampled { kind, multi }
        }
        TextureClass::Compared => ImageClass::Depth { multi },
        TextureClass::Storage { image, .. } => {
            let both = StorageAccess::LOAD | StorageAccess::STORE;
            let (format, access) = match image {
                StorageImage::WriteOnly(format) => (format, StorageAccess::STORE),
                StorageImage::ReadWrite(format) => (format, both),
                StorageImage::Planes(_) | StorageImage::Packed(_) => (StorageFormat::R32Uint, both),
                StorageImage::Words => return None,
            };
            ImageClass::Storage { format, access }
        }
    };
    let (dim, arrayed) = match dimension {
        ViewDimension::D2 => (ImageDimension::D2, false),
        ViewDimension::D2Array => (ImageDimension::D2, true),
        ViewDimension::D3 => (ImageDimension::D3, false),
        ViewDimension::Cube => (ImageDimension::Cube, false),
        ViewDimension::CubeArray => (ImageDimension::Cube, true),
    };
    Some(TypeInner::Image { dim, arrayed, class })
}
