//! The layout of the bind group with a shader's textures and samplers.

use tombac_msl::TextureKind;
use tombac_msl::runtime::{Layout, StorageImage, TextureBinding, TextureClass, ViewDimension};
use wgpu::util::TextureFormatExt;
use wgpu::{TextureSampleType, TextureViewDimension};

use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::resource::texture::TextureType;

/// The entries of the texture group of a shader's `layout`.
pub(crate) fn entries(
    layout: &Layout,
    visibility: wgpu::ShaderStages,
    device: &Device,
) -> Result<Vec<wgpu::BindGroupLayoutEntry>> {
    check_limits(layout, visibility, device)?;
    let textures = layout.textures.iter().map(|binding| (binding.binding, binding_type(binding)));
    let samplers = layout.samplers.iter().map(|binding| {
        let kind = match binding.is_comparison {
            true => wgpu::SamplerBindingType::Comparison,
            false => wgpu::SamplerBindingType::Filtering,
        };
        (binding.binding, wgpu::BindingType::Sampler(kind))
    });
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    Ok(textures.chain(samplers).map(entry).collect())
}

fn check_limits(layout: &Layout, visibility: wgpu::ShaderStages, device: &Device) -> Result<()> {
    let caps = device.caps();
    let is_storage =
        |binding: &&TextureBinding| matches!(binding.class, TextureClass::Storage { .. });
    let written = layout.textures.iter().filter(is_storage).count();
    let may_write = !visibility.contains(wgpu::ShaderStages::VERTEX)
        || caps.features.contains(wgpu::Features::VERTEX_WRITABLE_STORAGE);
    let writable = if may_write { caps.limits.max_storage_textures_per_shader_stage } else { 0 };
    for (count, limit, what) in [
        (written, writable, "written textures or levels"),
        (
            layout.textures.len() - written,
            caps.limits.max_sampled_textures_per_shader_stage,
            "read textures",
        ),
        (layout.samplers.len(), caps.limits.max_samplers_per_shader_stage, "samplers"),
    ] {
        if count > limit as usize {
            return Err(Error::unsupported(format!(
                "the function uses {count} {what}, and this adapter allows {limit} in its stage"
            )));
        }
    }
    Ok(())
}

fn binding_type(binding: &TextureBinding) -> wgpu::BindingType {
    use wgpu::StorageTextureAccess::{ReadWrite, WriteOnly};
    let (view_dimension, scalar) = (dimension(binding.dimension), binding.declared.scalar);
    let sample_type = match binding.class {
        TextureClass::Storage { image, .. } => {
            let (access, format) = match image {
                StorageImage::WriteOnly(format) => {
                    (WriteOnly, wgpu::TextureFormat::from_storage_format(format))
                }
                StorageImage::ReadWrite(format) => {
                    (ReadWrite, wgpu::TextureFormat::from_storage_format(format))
                }
                StorageImage::Planes(_) | StorageImage::Packed(_) => {
                    (ReadWrite, wgpu::TextureFormat::R32Uint)
                }
                StorageImage::Words => {
                    let ty = wgpu::BufferBindingType::Storage { read_only: false };
                    return wgpu::BindingType::Buffer {
                        ty,
                        has_dynamic_offset: false,
                        min_binding_size: None,
                    };
                }
            };
            return wgpu::BindingType::StorageTexture { access, format, view_dimension };
        }
        TextureClass::Compared => TextureSampleType::Depth,
        TextureClass::Filtered => TextureSampleType::Float { filterable: true },
        TextureClass::Loaded if scalar.is_float() => TextureSampleType::Float { filterable: false },
        TextureClass::Loaded if scalar.is_signed() => TextureSampleType::Sint,
        TextureClass::Loaded => TextureSampleType::Uint,
    };
    let multisampled = TextureType::from(binding.declared.kind).is_multisample();
    wgpu::BindingType::Texture { sample_type, view_dimension, multisampled }
}

pub(crate) fn dimension(dimension: ViewDimension) -> TextureViewDimension {
    match dimension {
        ViewDimension::D2 => TextureViewDimension::D2,
        ViewDimension::D2Array => TextureViewDimension::D2Array,
        ViewDimension::D3 => TextureViewDimension::D3,
        ViewDimension::Cube => TextureViewDimension::Cube,
        ViewDimension::CubeArray => TextureViewDimension::CubeArray,
    }
}

#[doc(hidden)]
impl From<TextureKind> for TextureType {
    fn from(kind: TextureKind) -> Self {
        match kind {
            TextureKind::D1 => Self::D1,
            TextureKind::D1Array => Self::D1Array,
            TextureKind::D2 => Self::D2,
            TextureKind::D2Array => Self::D2Array,
            TextureKind::D2Multisample => Self::D2Multisample,
            TextureKind::D2MultisampleArray => Self::D2MultisampleArray,
            TextureKind::D3 => Self::D3,
            TextureKind::Cube => Self::Cube,
            TextureKind::CubeArray => Self::CubeArray,
            TextureKind::Buffer => Self::TextureBuffer,
        }
    }
}
