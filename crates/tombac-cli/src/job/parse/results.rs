//! `[expect]` and `[save]`.

use std::collections::HashMap;

use super::node::{Node, hint};
use super::resources::{file_values, values};
use super::{Folder, file_kind};
use crate::data::Encoding;
use crate::job::fault::{Fault, Result};
use crate::job::model::{Expectation, FileKind, Name, ResourceId, Resources, Save};

pub(super) fn expectations(
    table: Node,
    resources: &Resources,
    folder: Folder,
) -> Result<Vec<Expectation>> {
    let expectation = |(name, node): (Name, Node)| {
        let resource = find(&name, resources)?;
        let (source, tolerance, relative_tolerance) = if node.is_table() {
            let keys = ["data", "file", "tolerance", "relative_tolerance"];
            let fields = node.fields("an expectation", &keys)?;
            let source = fields.exactly_one(&["data", "file"])?;
            (
                source,
                fields.or_default("tolerance", bound)?,
                fields.or_default("relative_tolerance", bound)?,
            )
        } else {
            (node, 0.0, 0.0)
        };
        let values = if source.is_text() {
            let texture = match resource {
                ResourceId::Texture(id) => Some(&resources.textures[id]),
                ResourceId::Buffer(_) => None,
            };
            file_values(source, &resources.encoding(resource), texture, folder)?
        } else {
            values(source)?
        };
        Ok(Expectation { name, resource, values, tolerance, relative_tolerance })
    };
    table.entries()?.into_iter().map(expectation).collect()
}

pub(super) fn saves(table: Node, resources: &Resources, folder: Folder) -> Result<Vec<Save>> {
    let mut taken = HashMap::new();
    let save = |(name, file): (Name, Node)| {
        let (resource, kind) = (find(&name, resources)?, file_kind(file)?);
        if kind == FileKind::Image && !matches!(resources.encoding(resource), Encoding::Texels(_)) {
            let message = format!(
                "`{}` is not an uncompressed texture, so it can't be saved as an image",
                name.text
            );
            return Err(file.fault(message));
        }
        let path = folder.path(file)?;
        if let Some(other) = taken.insert(crate::output_name::identity(&path), name.text.clone()) {
            return Err(file.fault(format!("`{other}` is saved to this file too")));
        }
        Ok(Save { name, resource, path, kind })
    };
    table.entries()?.into_iter().map(save).collect()
}

fn bound(node: Node) -> Result<f64> {
    let bound = Some(node.float()?).filter(|&bound| bound >= 0.0);
    bound.ok_or_else(|| node.fault(format!("`{}` must be 0 or more", node.key)))
}

fn find(Name { text, span }: &Name, resources: &Resources) -> Result<ResourceId> {
    let buffers = resources.buffers.iter().map(|buffer| buffer.name.text.as_str());
    let textures = resources.textures.iter().map(|texture| texture.name.text.as_str());
    let found = (
        buffers.clone().position(|name| name == text),
        textures.clone().position(|name| name == text),
    );
    match found {
        (Some(buffer), None) => Ok(ResourceId::Buffer(buffer)),
        (None, Some(texture)) => Ok(ResourceId::Texture(texture)),
        (Some(_), Some(_)) => {
            Err(Fault::at(span, format!("`{text}` names both a buffer and a texture")))
        }
        (None, None) => {
            let hint = hint(text, buffers.chain(textures));
            Err(Fault::at(span, format!("unknown buffer or texture `{text}`{hint}")))
        }
    }
}
