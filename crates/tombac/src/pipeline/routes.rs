//! How each argument and parameter of a compiled shader reaches it. This is worked out once, so that
//! a change to one entry of a table is a change to one word or one offset.

use std::ops::Range;

use tombac_msl::runtime::{BufferArgument, BufferSpace, Layout, Parameter, ParameterBlock};

use super::entries::{EntrySet, buffer_entry, member_entry};

pub(crate) struct Routes {
    /// Every entry that the shader's bindings and immediate data depend on.
    pub entries: EntrySet,
    /// A bit for each index of the buffer table whose offset or bytes matter to one argument, and to
    /// nothing else.
    pub linkable: u32,
    /// The arguments of each buffer binding in turn, and then the inlined ones.
    pub arguments: Vec<ArgumentRoute>,
    /// One for each of [`Layout::buffers`].
    pub bindings: Vec<BindingRoute>,
    /// How many ranges of buffers those bindings have in all.
    pub argument_ranges: usize,
    /// The parameters that aren't offsets.
    pub parameters: Vec<(Word, ParameterSource)>,
    /// The word after the last that the shader has in the immediate data.
    pub immediate_end: u32,
}

pub(crate) struct ArgumentRoute {
    pub entry: usize,
    pub dirty_bit: EntrySet,
    pub route: Route,
}

pub(crate) enum Route {
    /// The argument's bytes are these words of the immediate data.
    Inlined { words: Range<u32>, min_size: u32 },
    /// The argument is at an offset in one of [`Routes::bindings`].
    Bound { binding: usize, offset: Offset },
}

/// Where the offset of an argument in its binding goes.
#[derive(Clone, Copy)]
pub(crate) enum Offset {
    Parameter(Word),
    /// It is the dynamic offset with this position in the bind group.
    Dynamic(usize),
    /// The shader never looks at it.
    Unused,
}

/// A word of the parameter block.
#[derive(Clone, Copy)]
pub(crate) enum Word {
    Immediate(u32),
    Uniform(u32),
}

pub(crate) struct BindingRoute {
    /// Its part of [`Routes::arguments`].
    pub arguments: Range<usize>,
    /// The position in the bind group of its first range. Those of its continuations follow.
    pub first_range: usize,
}

/// Where the value of a parameter comes from.
#[derive(Clone, Copy)]
pub(crate) enum ParameterSource {
    Zero,
    /// The distance between two entries of the buffer table.
    Distance {
        from: u32,
        to: u32,
    },
    /// The address of an entry of the buffer table, shifted right by so many bits.
    Address {
        entry: usize,
        shift: u32,
    },
    /// The draw or the dispatch.
    Command(Parameter),
}

impl Routes {
    pub fn new(layout: &Layout) -> Self {
        let word = |position: usize| match layout.parameter_block {
            Some(ParameterBlock::Immediates { first_word }) => {
                Word::Immediate(first_word + position as u32)
            }
            _ => Word::Uniform(position as u32),
        };
        let (mut arguments, mut bindings) = (Vec::new(), Vec::new());
        let (mut ranges, mut dynamic_offsets) = (0, 0);
        for (index, binding) in layout.buffers.iter().enumerate() {
            let first_argument = arguments.len();
            for argument in &binding.arguments {
                let offset = if let BufferSpace::Uniform { .. } = binding.space {
                    dynamic_offsets += 1;
                    Offset::Dynamic(dynamic_offsets - 1)
                } else {
                    let wanted = Parameter::BufferOffset(argument.resource);
                    let position = layout.parameters.iter().position(|&it| it == wanted);
                    position.map_or(Offset::Unused, |it| Offset::Parameter(word(it)))
                };
                arguments
                    .push(ArgumentRoute::new(argument, Route::Bound { binding: index, offset }));
            }
            let arguments = first_argument..arguments.len();
            bindings.push(BindingRoute { arguments, first_range: ranges });
            ranges += binding.numbers().count();
        }
        let inlined = layout.inlined_buffers.iter();
        arguments.extend(inlined.map(|it| {
            ArgumentRoute::new(
                &it.argument,
                Route::Inlined { words: it.words.clone(), min_size: it.argument.min_size },
            )
        }));

        let parameters =
            layout.parameters.iter().enumerate().filter_map(|(position, &it)| {
                Some((word(position), ParameterSource::of(layout, it)?))
            });
        let immediate_end = match (layout.inlined_buffers.last(), word(layout.parameters.len())) {
            (Some(last), _) => last.words.end,
            (None, Word::Immediate(end)) => end,
            (None, Word::Uniform(_)) => 0,
        };
        let parameters: Vec<_> = parameters.collect();
        Self {
            linkable: linkable(layout, &arguments, &parameters),
            entries: arguments.iter().map(|it| it.dirty_bit).collect(),
            arguments,
            bindings,
            argument_ranges: ranges,
            parameters,
            immediate_end,
        }
    }
}

/// The value of [`Routes::linkable`].
fn linkable(
    layout: &Layout,
    arguments: &[ArgumentRoute],
    parameters: &[(Word, ParameterSource)],
) -> u32 {
    use ParameterSource::{Address, Distance};

    // Addresses follow the offsets, and strides select a variant by offsets and bytes.
    let has_addresses =
        parameters.iter().any(|it| matches!(it.1, Address { .. } | Distance { .. }));
    if has_addresses || !layout.strides.is_empty() {
        return 0;
    }
    let is_alone = |argument: &&ArgumentRoute| {
        arguments.iter().filter(|other| other.entry == argument.entry).count() == 1
            && layout.members.iter().all(|member| member.buffer_index as usize != argument.entry)
    };
    arguments.iter().filter(is_alone).map(|it| it.dirty_bit).collect::<EntrySet>().buffer_indices()
}

impl ArgumentRoute {
    fn new(argument: &BufferArgument, route: Route) -> Self {
        let entry = buffer_entry(argument);
        Self { entry, dirty_bit: EntrySet::buffer(entry), route }
    }
}

impl ParameterSource {
    /// `None` for an offset, which is set with its argument.
    fn of(layout: &Layout, parameter: Parameter) -> Option<Self> {
        Some(match parameter {
            Parameter::BufferOffset(_) => return None,
            Parameter::Zero => Self::Zero,
            Parameter::BufferDistance { from, to } => Self::Distance { from, to },
            Parameter::BufferAddress { resource, index, is_high } => {
                let member = layout.members.iter().find(|member| member.resource == resource);
                let entry = member.map_or(index as usize, member_entry);
                Self::Address { entry, shift: if is_high { 32 } else { 0 } }
            }
            _ => Self::Command(parameter),
        })
    }
}
