//! Runs all-MiniLM-L6-v2, whose files are in the current folder, on Metal and on the CPU. The modules
//! of candle's BERT are appended to this file.

extern crate candle_core as candle;

use anyhow::{Error, Result};
use candle::{Device, Tensor};
use candle_nn::VarBuilder;

const SENTENCES: [&str; 3] = ["A cat sits on the mat.", "The kitten is lying on a rug.", "Rates rose."];

/// The embedding of each token of each sentence.
fn embeddings(device: &Device) -> Result<Vec<Vec<Vec<f32>>>> {
    let mut tokenizer = tokenizers::Tokenizer::from_file("tokenizer.json").map_err(Error::msg)?;
    tokenizer.with_padding(Some(Default::default()));
    let encodings = tokenizer.encode_batch(SENTENCES.to_vec(), true).map_err(Error::msg)?;
    let table = |row: fn(&tokenizers::Encoding) -> &[u32]| {
        Tensor::new(encodings.iter().map(|it| row(it).to_vec()).collect::<Vec<_>>(), device)
    };
    let (tokens, mask) = (table(|it| it.get_ids())?, table(|it| it.get_attention_mask())?);

    let config = serde_json::from_slice(&std::fs::read("config.json")?)?;
    let weights = std::fs::read("model.safetensors")?;
    let weights = VarBuilder::from_buffered_safetensors(weights, bert::DTYPE, device)?;
    let model = bert::BertModel::load(weights, &config)?;
    Ok(model.forward(&tokens, &tokens.zeros_like()?, Some(&mask))?.to_vec3()?)
}

#[test]
fn embeddings_on_metal_are_those_of_the_cpu() -> Result<()> {
    let expected = embeddings(&Device::Cpu)?.concat().concat();
    let found = embeddings(&Device::new_metal(0)?)?.concat().concat();
    assert!(found.len() == expected.len() && expected.iter().any(|value| value.abs() > 0.5));
    for (index, (found, expected)) in found.iter().zip(&expected).enumerate() {
        assert!((found - expected).abs() <= 1e-3, "value {index} is {found}, not {expected}");
    }
    Ok(())
}
