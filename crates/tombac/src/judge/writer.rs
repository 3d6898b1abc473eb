//! naga's writers, called with the options that wgpu-hal gives them.

use std::error::Error as _;
use std::fmt::Debug;

use naga::back::{hlsl, msl, pipeline_constants, spv};
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, BinaryOperator, Binding, BuiltIn, Expression, Module};
use naga::{ImageClass, ScalarKind, StorageAccess, TypeInner};
use wgpu::Features;

use super::Output;
use super::back_end::{BackEnd, Language};
use crate::base::error::{Error, Result};

/// What wgpu refuses in a shader on a device that lacks a feature.
const GUARDED: [(Features, Capabilities); 7] = [
    (Features::SHADER_F16, Capabilities::SHADER_FLOAT16),
    (Features::SHADER_FLOAT32_ATOMIC, Capabilities::SHADER_FLOAT32_ATOMIC),
    (Features::SHADER_I16, Capabilities::SHADER_INT16),
    (Features::SHADER_INT64, Capabilities::SHADER_INT64),
    (Features::SHADER_INT64_ATOMIC_MIN_MAX, Capabilities::SHADER_INT64_ATOMIC_MIN_MAX),
    (Features::SUBGROUP, Capabilities::SUBGROUP),
    (Features::SUBGROUP_BARRIER, Capabilities::SUBGROUP_BARRIER),
];

/// What a back end's compiler gets for the entry point at `index`.
pub(super) fn write(back_end: &BackEnd, module: &Module, index: usize) -> Result<Output> {
    let entry_point = &module.entry_points[index];
    let mut inputs = entry_point.function.arguments.iter().map(|argument| &argument.binding);
    // It is the host that does without these, so the choices made for another adapter don't hold.
    if back_end.lacks.contains(Features::SHADER_BARYCENTRICS)
        && inputs.any(|it| matches!(it, Some(Binding::BuiltIn(BuiltIn::Barycentric { .. }))))
    {
        return Ok(Output { kind: "refused", bytes: "it has no barycentric coordinates".into() });
    }
    let lacking = GUARDED.iter().filter(|(feature, _)| back_end.lacks.contains(*feature));
    let info = validate(module, lacking.fold(Capabilities::all(), |all, (_, it)| all - *it))?;
    let chosen = Some((entry_point.stage, entry_point.name.as_str()));
    let (module, info) =
        pipeline_constants::process_overrides(module, &info, chosen, &Default::default())
            .map_err(failure)?;

    if !matches!(back_end.language, Language::SpirV { .. }) {
        ensure_no_folded_nan_test(&module, &info)?;
    }
    let (kind, bytes) = match back_end.language {
        Language::SpirV { version, checks } => ("spv", to_spir_v(&module, &info, version, checks)?),
        Language::Hlsl(model) => ("hlsl", to_hlsl(&module, &info, model)?.into()),
        Language::Msl => ("metal", to_msl(&module, &info)?.text.into()),
    };
    Ok(Output { kind, bytes })
}

pub(super) fn validate(module: &Module, capabilities: Capabilities) -> Result<ModuleInfo> {
    Validator::new(ValidationFlags::all(), capabilities).validate(module).map_err(|error| {
        let causes = std::iter::successors(error.source(), |&cause| cause.source());
        Error::internal(causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}")))
    })
}

fn failure(error: impl Debug) -> Error {
    Error::internal(format_args!("naga's writer failed: {error:?}"))
}

/// DXC and Metal accept a comparison of a float with itself, but take its result for granted.
fn ensure_no_folded_nan_test(module: &Module, info: &ModuleInfo) -> Result<()> {
    let helpers = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
    for (function, info) in
        helpers.chain([(&module.entry_points[0].function, info.get_entry_point(0))])
    {
        for (_, expression) in function.expressions.iter() {
            if let Expression::Binary { op, left, right } = *expression
                && matches!(op, BinaryOperator::Equal | BinaryOperator::NotEqual)
                && left == right
                && info[left].ty.inner_with(&module.types).scalar_kind() == Some(ScalarKind::Float)
            {
                return Err(Error::internal("a float is compared with itself, which is folded"));
            }
        }
    }
    Ok(())
}

fn policies(checks: BoundsCheckPolicy) -> BoundsCheckPolicies {
    BoundsCheckPolicies {
        index: BoundsCheckPolicy::Restrict,
        buffer: checks,
        image_load: checks,
        binding_array: BoundsCheckPolicy::Unchecked,
    }
}

fn to_spir_v(
    module: &Module,
    info: &ModuleInfo,
    version: (u8, u8),
    checks: BoundsCheckPolicy,
) -> Result<Vec<u8>> {
    let options = spv::Options {
        lang_version: version,
        flags: spv::WriterFlags::LABEL_VARYINGS | spv::WriterFlags::FORCE_POINT_SIZE,
        bounds_check_policies: policies(checks),
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        ..Default::default()
    };
    let words = spv::write_vec(module, info, &options, None).map_err(failure)?;
    Ok(bytemuck::cast_slice(&words).to_vec())
}

/// The first line is a comment with the compiler's profile and the name of the entry point.
fn to_hlsl(module: &Module, info: &ModuleInfo, model: hlsl::ShaderModel) -> Result<String> {
    // Registers are counted apart for constant buffers, for what is read and for what is written.
    let (constant, read, written) = (0, 1, 2);
    let mut counts = [0; 3];
    let mut register = |class: usize| {
        counts[class] += 1;
        hlsl::BindTarget { register: counts[class] - 1, ..Default::default() }
    };
    let mut options = hlsl::Options {
        shader_model: model,
        fake_missing_bindings: false,
        special_constants_binding: Some(register(constant)),
        immediates_target: Some(register(constant)),
        zero_initialize_workgroup_memory: false,
        ..Default::default()
    };
    let mut samplers = 0..;
    for (_, global) in module.global_variables.iter() {
        let Some(binding) = global.binding else { continue };
        let target = match (global.space, &module.types[global.ty].inner) {
            (AddressSpace::Uniform, _) => {
                hlsl::BindTarget { restrict_indexing: true, ..register(constant) }
            }
            (AddressSpace::Storage { access }, _) if access.contains(StorageAccess::STORE) => {
                register(written)
            }
            (_, TypeInner::Image { class: ImageClass::Storage { .. }, .. }) => register(written),
            // Samplers are in one heap, and each group has a buffer with the indices of its own.
            (_, TypeInner::Sampler { .. }) => {
                let key = hlsl::SamplerIndexBufferKey { group: binding.group };
                options.sampler_buffer_binding_map.entry(key).or_insert_with(|| register(read));
                let register = samplers.next().unwrap_or_default();
                hlsl::BindTarget { space: u8::MAX, register, ..Default::default() }
            }
            _ => register(read),
        };
        options.binding_map.insert(binding, target);
    }
    let (mut text, pipeline) = (String::new(), hlsl::PipelineOptions::default());
    let written = hlsl::Writer::new(&mut text, &options, &pipeline).write(module, info, None);
    let name = written.map_err(failure)?.entry_point_names.remove(0).map_err(failure)?;
    let stage = hlsl::shader_stage_to_hlsl_str(module.entry_points[0].stage);
    Ok(format!("// {stage}_{} {name}\n{text}", model.to_str()))
}

/// A function in MSL, and where it has its arguments.
pub(super) struct Msl {
    pub text: String,
    pub name: String,
    pub slots: msl::EntryPointResources,
}

pub(super) fn to_msl(module: &Module, info: &ModuleInfo) -> Result<Msl> {
    let (mut buffers, mut textures, mut samplers) = (0..u8::MAX, 0..u8::MAX, 0..u8::MAX);
    let mut slots = msl::EntryPointResources::default();
    for (_, global) in module.global_variables.iter() {
        if global.space == AddressSpace::Immediate {
            slots.immediates_buffer = buffers.next();
        }
        let Some(binding) = global.binding else { continue };
        let mut target = msl::BindTarget::default();
        match module.types[global.ty].inner {
            TypeInner::Image { .. } => target.texture = textures.next(),
            TypeInner::Sampler { .. } => {
                target.sampler = samplers.next().map(msl::BindSamplerTarget::Resource);
            }
            _ => target.buffer = buffers.next(),
        }
        let access = match module.types[global.ty].inner {
            TypeInner::Image { class: ImageClass::Storage { access, .. }, .. } => access,
            _ => global.space.access(),
        };
        target.mutable = access.contains(StorageAccess::STORE);
        slots.resources.insert(binding, target);
    }
    slots.sizes_buffer = buffers.next();

    let options = msl::Options {
        lang_version: (3, 2),
        per_entry_point_map: [(module.entry_points[0].name.clone(), slots.clone())].into(),
        fake_missing_bindings: false,
        bounds_check_policies: policies(BoundsCheckPolicy::Restrict),
        zero_initialize_workgroup_memory: false,
        ..Default::default()
    };
    let (text, mut written) =
        msl::write_string(module, info, &options, &Default::default()).map_err(failure)?;
    Ok(Msl { text, name: written.entry_point_names.remove(0).map_err(failure)?, slots })
}
