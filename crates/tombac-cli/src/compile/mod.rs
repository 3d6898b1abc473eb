//! `tombac compile`: WGSL with its binding layout, or a library file.

mod layout;

use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ValueEnum};
use tombac::{ComponentType, PixelFormat};
use tombac_msl::files::write_whole;
use tombac_msl::runtime::{
    BufferOffsets, KernelChoices, Specialization, StageChoices, TextureTraits,
};
use tombac_msl::{
    ConstantValues, Diagnostics, FunctionConstant, FunctionInfo, Interface, Library, ResourceKind,
    SimdWidth, TextureAccess,
};

use crate::data::Number;
use crate::failure::Failure;
use crate::sources::{Report, Sources, select};
use crate::spelling::suggest;
use crate::{constant, output_name, parallel};

const OPEN: &str = "What MSL leaves open";

/// The flags that apply to WGSL alone: a library file leaves all this open.
const CHOICES: [&str; 9] = [
    "functions",
    "constants",
    "threadgroup_size",
    "threadgroup_memory",
    "texture_format",
    "partial_threadgroups",
    "buffer_offsets",
    "f16",
    "subgroup_width",
];

#[derive(Args)]
#[command(group(ArgGroup::new("product").required(true).multiple(true).args(["emit", "out_dir", "output"])))]
#[command(group(ArgGroup::new("emitting").multiple(true).args(["emit", "out_dir"])))]
#[command(group(ArgGroup::new("choices").multiple(true).requires("emitting").args(CHOICES)))]
pub struct Compile {
    #[command(flatten)]
    sources: Sources,
    /// Write a library file, which `new_library_with_file` loads
    #[arg(short, long, value_name = "FILE")]
    #[arg(value_parser = PathBufValueParser::new().try_map(library_path))]
    output: Option<PathBuf>,
    /// Write a .wgsl file for each entry point, and its binding layout beside it as .json
    #[arg(long, value_name = "LANGUAGE")]
    emit: Option<Language>,
    /// Where --emit writes [default: the current directory]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// Emit only this entry point; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    functions: Vec<String>,

    /// Set a function constant, by index or name; those not set are undefined and read as zero
    #[arg(long = "constant", value_name = "KEY=VALUE[,VALUE...]", help_heading = OPEN)]
    #[arg(value_parser = parse_constant)]
    constants: Vec<(String, Vec<Number>)>,
    /// The threads of a kernel's threadgroup [default: 64]
    #[arg(long, value_name = "X[,Y[,Z]]", value_parser = parse_size, help_heading = OPEN)]
    threadgroup_size: Option<[u32; 3]>,
    /// The length of a [[threadgroup(n)]] argument [default: one element a thread]
    #[arg(long, value_name = "INDEX=BYTES", help_heading = OPEN)]
    #[arg(value_parser = |text: &str| parse_indexed(text, parse_count))]
    threadgroup_memory: Vec<(u32, u32)>,
    /// The pixel format of a written [[texture(n)]], such as RGBA16Float [default: RGBA8Unorm,
    /// or R32Float if it is also read]
    #[arg(long, value_name = "INDEX=FORMAT", help_heading = OPEN)]
    #[arg(value_parser = |text: &str| parse_indexed(text, parse_format))]
    texture_format: Vec<(u32, PixelFormat)>,
    /// Let the grid end inside a threadgroup; its size is then in the parameter block
    #[arg(long, help_heading = OPEN)]
    partial_threadgroups: bool,
    /// Let buffer arguments start at any offset, given in the parameter block
    #[arg(long, help_heading = OPEN)]
    buffer_offsets: bool,
    /// Use WebGPU's `shader-f16` feature for `half`
    #[arg(long, help_heading = OPEN)]
    f16: bool,
    /// Use the adapter's subgroups as SIMD-groups, given that they have this many lanes
    #[arg(long, value_name = "LANES", help_heading = OPEN)]
    #[arg(value_parser = PossibleValuesParser::new(["4", "8", "16", "32", "64"]).try_map(|it| parse_count(&it)))]
    subgroup_width: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Wgsl,
}

/// Why one function wasn't emitted.
enum Fault {
    Shader(Diagnostics),
    Command(Failure),
}

impl From<Diagnostics> for Fault {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::Shader(diagnostics)
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::Command(failure)
    }
}

impl Compile {
    pub fn run(self) -> Result<(), Failure> {
        let mut report = Report::default();
        let Some(library) = self.sources.link(&mut report) else { return report.verdict() };
        if self.emit.is_some() || self.out_dir.is_some() {
            self.emit_all(&library, &mut report)?;
        }
        report.verdict()?;
        self.output.as_deref().map_or(Ok(()), |path| self.write_library(path))
    }

    fn write_library(&self, path: &Path) -> Result<(), Failure> {
        let data = tombac_msl::build::library_data(&self.sources.files, &self.sources.options());
        let data = data.map_err(|error| Failure::Input(error.to_string()))?;
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        folder
            .and_then(|()| write_whole(path, &data))
            .map_err(|error| Failure::file("write", path, error))
    }

    fn emit_all(&self, library: &Library, report: &mut Report) -> Result<(), Failure> {
        let functions = select(library, &self.functions, report);
        let constants = self.constant_values(library)?;
        self.check_indices(library, &functions, &constants)?;
        let dir = self.out_dir.as_deref().unwrap_or(Path::new("."));
        // Of all functions, so that a file's name doesn't depend on which are asked for.
        let stems = output_name::stems(library.functions().iter().map(|it| it.name.as_str()));
        let paths = |function: &FunctionInfo| {
            ["wgsl", "json"]
                .map(|extension| dir.join(format!("{}.{extension}", stems[&*function.name])))
        };
        if let Some(output) = self.output.as_deref().map(output_name::identity)
            && let Some(path) = functions
                .iter()
                .flat_map(|it| paths(it))
                .find(|path| output_name::identity(path) == output)
        {
            return Err(Failure::Usage(format!(
                "-o and --emit would both write {}",
                path.display()
            )));
        }
        fs::create_dir_all(dir).map_err(|error| Failure::file("create", dir, error))?;
        for result in parallel::map(&functions, |function| {
            self.emit(library, function, &constants, paths(function))
        }) {
            match result {
                Ok(()) => {}
                Err(Fault::Shader(diagnostics)) => report.add(&diagnostics),
                Err(Fault::Command(failure)) => return Err(failure),
            }
        }
        Ok(())
    }

    /// Fails if a flag gives an index at which none of `functions` has an argument.
    fn check_indices(
        &self,
        library: &Library,
        functions: &[&FunctionInfo],
        constants: &ConstantValues,
    ) -> Result<(), Failure> {
        let is_declared = |index: u32, is_kind: fn(&ResourceKind) -> bool| {
            // A function that doesn't compile is reported when it is emitted.
            functions.iter().any(|function| {
                library.entry_point(&function.name, constants).ok().is_none_or(|entry_point| {
                    let mut resources = entry_point.interface().resources.iter();
                    resources.any(|it| it.index == index && is_kind(&it.kind))
                })
            })
        };
        let absent = |flag: &str, attribute: &str, index: u32| {
            Err(Failure::Usage(format!("{flag}: no function has a [[{attribute}({index})]]")))
        };
        for &(index, _) in &self.texture_format {
            if !is_declared(index, |kind| matches!(kind, ResourceKind::Texture(_))) {
                return absent("--texture-format", "texture", index);
            }
        }
        for &(index, _) in &self.threadgroup_memory {
            if !is_declared(index, |kind| matches!(kind, ResourceKind::Threadgroup(_))) {
                return absent("--threadgroup-memory", "threadgroup", index);
            }
        }
        Ok(())
    }

    fn emit(
        &self,
        library: &Library,
        function: &FunctionInfo,
        constants: &ConstantValues,
        paths: [PathBuf; 2],
    ) -> Result<(), Fault> {
        let entry_point = library.entry_point(&function.name, constants)?;
        let shader = entry_point.specialize(&self.specialization(entry_point.interface())?)?;
        let wgsl = shader.wgsl()?;
        let layout = layout::describe(entry_point.interface(), &shader.layout, &wgsl);
        for (path, text) in paths.into_iter().zip([wgsl, format!("{layout:#}\n")]) {
            write_whole(&path, text.as_bytes())
                .map_err(|error| Failure::file("write", &path, error))?;
        }
        Ok(())
    }

    fn specialization(&self, interface: &Interface) -> Result<Specialization, Failure> {
        let mut choices = Specialization::default();
        choices.target.float16 = self.f16;
        let mut kernel = KernelChoices::default();
        kernel.threadgroup_size = self.threadgroup_size;
        kernel.threadgroup_memory.clone_from(&self.threadgroup_memory);
        kernel.partial_threadgroups = self.partial_threadgroups;
        choices.stage = StageChoices::Kernel(kernel);
        if self.buffer_offsets {
            choices.buffers.offsets = BufferOffsets::Any;
        }
        if let Some(width) = self.subgroup_width {
            (choices.simd, choices.target.subgroup_widths) =
                (SimdWidth::Native, Some(width..=width));
        }
        choices.textures.textures = self.texture_traits(interface)?;
        Ok(choices)
    }

    /// How the written textures that were given a format are stored.
    fn texture_traits(&self, interface: &Interface) -> Result<Vec<(u32, TextureTraits)>, Failure> {
        let mut chosen = Vec::new();
        for (id, resource) in (0..).zip(&interface.resources) {
            let ResourceKind::Texture(ty) = resource.kind else { continue };
            let given = self.texture_format.iter().rfind(|(index, _)| *index == resource.index);
            let Some(&(_, format)) = given.filter(|_| resource.usage.written) else { continue };
            let is_signed = format.component_type() == Some(ComponentType::Sint);
            let suits =
                format.is_integer() == ty.scalar.is_integer() && is_signed == ty.scalar.is_signed();
            let is_read = ty.access == TextureAccess::ReadWrite && resource.usage.read;
            let mut traits = TextureTraits::default();
            traits.storage = format.portable_storage_traits(is_read).filter(|_| suits);
            if traits.storage.is_none() {
                let (function, name, scalar) = (&interface.name, &resource.name, ty.scalar.name());
                let message =
                    format!("`{function}` can't write `{name}`, a {scalar} texture, as {format}");
                return Err(Failure::Usage(message));
            }
            chosen.push((id, traits));
        }
        Ok(chosen)
    }

    fn constant_values(&self, library: &Library) -> Result<ConstantValues, Failure> {
        let mut values = ConstantValues::default();
        values.default_to_zero = true;
        let declared = library.declared_constants();
        for (key, numbers) in &self.constants {
            let is_meant =
                |it: &&FunctionConstant| constant::is_key_of(key, &it.name, it.index as usize);
            if !declared.iter().any(|it| is_meant(&it)) {
                let hint = suggest(key, declared.iter().map(|it| it.name.as_str()));
                return Err(Failure::Usage(format!("unknown function constant `{key}`{hint}")));
            }
            // Files may each declare a constant at one index, with types of their own.
            for FunctionConstant { name, scalar, lanes, .. } in declared.iter().filter(is_meant) {
                let value =
                    constant::typed(name, *scalar, *lanes, numbers).map_err(Failure::Usage)?;
                values.by_name.insert(name.clone(), value);
            }
        }
        Ok(values)
    }
}

/// `-o *.metal` would write over the first file.
fn library_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("metal" | "msl" | "h" | "hpp") => {
            Err("that is the name of a source file; name the library like shaders.tombaclib")
        }
        Some("wgsl") => Err("-o writes a library file; for WGSL use --emit wgsl --out-dir DIR"),
        _ => Ok(path),
    }
}

fn parse_constant(text: &str) -> Result<(String, Vec<Number>), String> {
    let (key, values) = text.split_once('=').ok_or("expected an index or name, `=` and a value")?;
    Ok((key.into(), values.split(',').map(|value| value.trim().parse()).collect::<Result<_, _>>()?))
}

fn parse_size(text: &str) -> Result<[u32; 3], String> {
    let mut size = [1; 3];
    for (axis, extent) in text.split([',', 'x']).enumerate() {
        let extent = extent.trim().parse().ok().filter(|&extent| extent > 0);
        *size.get_mut(axis).ok_or("a size has at most three extents")? =
            extent.ok_or("each extent must be a positive integer")?;
    }
    Ok(size)
}

fn parse_indexed<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<(u32, T), String> {
    let (index, value) = text.split_once('=').ok_or("expected an index, `=` and a value")?;
    Ok((parse_count(index)?, parse(value)?))
}

fn parse_count(text: &str) -> Result<u32, String> {
    text.parse().map_err(|_| format!("`{text}` is not a whole number"))
}

fn parse_format(name: &str) -> Result<PixelFormat, String> {
    let hint = || suggest(name, PixelFormat::ALL.iter().map(|format| format.name()));
    PixelFormat::from_name(name).ok_or_else(|| format!("unknown pixel format `{name}`{}", hint()))
}
