//! The JSON beside a WGSL file: what its host must bind, in WebGPU's words where it has them.
//!
//! Hosts rely on these keys, so they are spelt here and don't follow the compiler's own types.

use serde_json::{Value, json};
use tombac_msl::runtime::{
    AttributeEncoding, AttributeSource, BufferSpace, DrawParameter, FIRST_FETCH_TEXTURE, Layout,
    Meaning, Parameter, PrepassLayout, SamplerBinding, SamplerSource, StorageImage, TextureBinding,
    TextureClass, ViewDimension,
};
use tombac_msl::{AddressMode, ConstSampler, Interface, Scalar, Stage, TextureKind};

pub fn describe(interface: &Interface, layout: &Layout, wgsl: &str) -> Value {
    let mut description = json!({
        "name": interface.name,
        "entry_point": entry_point(wgsl),
        "stage": interface.stage.name(),
        "bindings": Bindings { interface, layout }.list(),
    });
    if let Some(size) = layout.workgroup_size {
        description["workgroup_size"] = json!(size);
        description["threadgroup_memory"] = json!(layout.threadgroup_memory);
    }
    if let Some(prepass) = layout.prepass {
        description["record_size"] = json!(16 * prepass.rows);
    }
    if interface.stage != Stage::Fragment {
        description["attributes"] = attributes(layout).collect();
    }
    if interface.stage != Stage::Kernel {
        description["varyings"] = varyings(layout).collect();
    }
    description
}

/// Writing WGSL changes a name that is reserved there, or that ends in a digit.
fn entry_point(wgsl: &str) -> Option<&str> {
    let stage = ["@compute", "@vertex", "@fragment"].iter().find_map(|stage| wgsl.find(stage))?;
    let (_, declaration) = wgsl[stage..].split_once("fn ")?;
    declaration.split('(').next()
}

struct Bindings<'a> {
    interface: &'a Interface,
    layout: &'a Layout,
}

impl Bindings<'_> {
    fn list(&self) -> Vec<Value> {
        let layout = self.layout;
        let mut list = Vec::new();
        let mut add = |group: u32, binding: u32, details: Value| {
            list.push(merged(json!({ "group": group, "binding": binding }), details));
        };
        for buffer in &layout.buffers {
            let space = match buffer.space {
                BufferSpace::Uniform { size } => json!({ "type": "uniform", "size": size }),
                BufferSpace::ReadWrite => json!({ "type": "storage" }),
                _ => json!({ "type": "read-only-storage" }),
            };
            // Only a runtime lets arguments share a binding.
            for it in &buffer.arguments {
                let argument = self.argument("buffer", &it.name, it.index, it.resource);
                add(layout.buffer_group(), buffer.binding, merged(argument, space.clone()));
            }
        }
        if !layout.parameters.is_empty() {
            let words: Value = layout.parameters.iter().map(|&it| self.parameter(it)).collect();
            let details = json!({ "holds": "parameters", "type": "uniform", "words": words });
            add(layout.buffer_group(), Layout::PARAMETER_BINDING, details);
        }
        if !layout.tables.is_empty() {
            let details = json!({ "holds": "constants", "type": "read-only-storage", "words": layout.tables });
            add(layout.buffer_group(), Layout::TABLE_BINDING, details);
        }
        for texture in &layout.textures {
            add(layout.texture_group(), texture.binding, self.texture(texture));
        }
        for sampler in &layout.samplers {
            add(layout.texture_group(), sampler.binding, self.sampler(sampler));
        }
        if layout.prepass.is_some_and(|prepass| prepass.rows > 0) {
            let details = json!({ "holds": "records", "type": "storage" });
            add(PrepassLayout::RECORDS.group, PrepassLayout::RECORDS.binding, details);
        }
        list
    }

    /// `resource` is its place in the interface.
    fn argument(&self, holds: &str, name: &str, index: u32, resource: u32) -> Value {
        let mut argument = json!({ "holds": holds, "name": name, "index": index });
        if let Some(member) = self.layout.members.iter().find(|it| it.resource == resource) {
            argument["argument_buffer"] =
                json!({ "index": member.buffer_index, "offsets": member.offsets });
        }
        argument
    }

    fn texture(&self, texture: &TextureBinding) -> Value {
        let TextureBinding { argument: it, declared, .. } = texture;
        let argument = match (it.resource as usize) < self.interface.resources.len() {
            true => self.argument("texture", &it.name, it.index, it.resource),
            false => json!({ "holds": "attachment", "index": it.index - FIRST_FETCH_TEXTURE }),
        };
        let view_dimension = match texture.dimension {
            ViewDimension::D2 => "2d",
            ViewDimension::D2Array => "2d-array",
            ViewDimension::D3 => "3d",
            ViewDimension::Cube => "cube",
            ViewDimension::CubeArray => "cube-array",
        };
        let sampled = |sample_type: &str| {
            use TextureKind::{D2Multisample, D2MultisampleArray};
            json!({
                "type": "texture",
                "sample_type": sample_type,
                "multisampled": matches!(declared.kind, D2Multisample | D2MultisampleArray),
            })
        };
        let class = match texture.class {
            TextureClass::Filtered => sampled("float"),
            TextureClass::Compared => sampled("depth"),
            TextureClass::Loaded if declared.scalar.is_float() => sampled("unfilterable-float"),
            TextureClass::Loaded if declared.scalar.is_signed() => sampled("sint"),
            TextureClass::Loaded => sampled("uint"),
            TextureClass::Storage { image, level } => {
                merged(storage(image), json!({ "level": level }))
            }
        };
        merged(merged(argument, class), json!({ "view_dimension": view_dimension }))
    }

    fn sampler(&self, sampler: &SamplerBinding) -> Value {
        let source = match &sampler.source {
            SamplerSource::Argument(it) => {
                self.argument("sampler", &it.name, it.index, it.resource)
            }
            SamplerSource::Constant(state) => {
                json!({ "holds": "constexpr-sampler", "state": sampler_state(state) })
            }
        };
        let kind = if sampler.is_comparison { "comparison-sampler" } else { "sampler" };
        merged(source, json!({ "type": kind }))
    }

    fn parameter(&self, parameter: Parameter) -> Value {
        let along = |value: &str, axis: u8| json!({ "value": value, "axis": axis });
        match parameter {
            Parameter::Zero => json!({ "value": "zero" }),
            Parameter::Threads(axis) => along("threads", axis),
            Parameter::BufferOffset(resource) => {
                let binding = self.layout.buffers.iter().find(|buffer| {
                    buffer.arguments.iter().any(|argument| argument.resource == resource)
                });
                json!({ "value": "buffer-offset", "binding": binding.map(|it| it.binding) })
            }
            Parameter::BufferDistance { from, to } => {
                json!({ "value": "buffer-distance", "from": from, "to": to })
            }
            Parameter::Draw(DrawParameter::BaseVertex) => json!({ "value": "base-vertex" }),
            Parameter::Draw(DrawParameter::BaseInstance) => json!({ "value": "base-instance" }),
            Parameter::Draw(DrawParameter::VertexCount) => json!({ "value": "vertex-count" }),
            Parameter::Draw(DrawParameter::InstanceCount) => json!({ "value": "instance-count" }),
            Parameter::Draw(DrawParameter::SampleCount) => json!({ "value": "sample-count" }),
            other => json!({ "value": "runtime", "detail": format!("{other:?}") }),
        }
    }
}

fn storage(image: StorageImage) -> Value {
    fn texture(access: &str, format: String) -> Value {
        json!({ "type": "storage-texture", "access": access, "format": format })
    }

    let name = |format| format!("{format:?}").to_lowercase();
    match image {
        StorageImage::WriteOnly(format) => texture("write-only", name(format)),
        StorageImage::ReadWrite(format) => texture("read-write", name(format)),
        StorageImage::Planes(planes) => {
            merged(texture("read-write", "r32uint".into()), json!({ "planes": planes }))
        }
        StorageImage::Packed(_) => unreachable!("portable storage traits use planes"),
        StorageImage::Words => json!({ "type": "storage" }),
    }
}

/// The shader itself deals with pixel coordinates and with mirroring once.
fn sampler_state(state: &ConstSampler) -> Value {
    let address = state.address.map(|mode| match mode {
        AddressMode::Repeat => "repeat",
        AddressMode::MirroredRepeat => "mirror-repeat",
        AddressMode::ClampToZero => "clamp-to-zero",
        AddressMode::ClampToBorder => "clamp-to-border",
        _ => "clamp-to-edge",
    });
    json!({
        "address_modes": address,
        "border_color": word(state.border_color),
        "mag_filter": word(state.mag_filter),
        "min_filter": word(state.min_filter),
        "mipmap_filter": state.mip_filter.map(word),
        "compare": state.compare.map(word),
        "lod_clamp": state.lod_clamp.map(|bounds| bounds.map(f32::from_bits)),
        "max_anisotropy": state.max_anisotropy.unwrap_or(1),
    })
}

fn attributes(layout: &Layout) -> impl Iterator<Item = Value> {
    fn in_buffer(buffer: u32, offset: u32, stride: u32) -> Value {
        json!({ "buffer": buffer, "offset": offset, "stride": stride })
    }

    let of_vertex = layout.attributes.iter().map(|it| match it.source {
        AttributeSource::Location(at) => (it.index, it.encoding, json!({ "location": at })),
        AttributeSource::Buffer { index, offset, stride, .. } => {
            (it.index, it.encoding, in_buffer(index, offset, stride))
        }
    });
    let of_kernel = layout.stage_in.iter();
    let of_kernel =
        of_kernel.map(|it| (it.index, it.encoding, in_buffer(it.buffer, it.offset, it.stride)));
    of_vertex.chain(of_kernel).map(|(index, encoding, place)| {
        let ty = match encoding {
            AttributeEncoding::Plain(scalar, lanes) => type_name(scalar, lanes),
            // Only a vertex descriptor asks for the others.
            other => word(other),
        };
        merged(json!({ "index": index, "type": ty }), place)
    })
}

fn varyings(layout: &Layout) -> impl Iterator<Item = Value> {
    layout.varyings.iter().map(|it| {
        let place = json!({
            "type": type_name(it.scalar, it.lanes),
            "interpolation": word(it.interpolation),
            "location": it.location,
            "component": it.component,
        });
        match &it.meaning {
            Meaning::Named(name) => merged(place, json!({ "name": name })),
            other => merged(place, json!({ "builtin": word(other) })),
        }
    })
}

/// As MSL spells it.
fn type_name(scalar: Scalar, lanes: u8) -> String {
    if lanes == 1 { scalar.name().into() } else { format!("{}{lanes}", scalar.name()) }
}

/// A variant's name as WebGPU spells such words: `LessEqual` is `less-equal`.
fn word(variant: impl std::fmt::Debug) -> String {
    let mut word = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('-');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}

/// The keys of two objects.
fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}
