"""convert.py FOLDER OUTPUT: writes SmolLM2, from its Hugging Face files, as a GGUF file in F16.

llama.cpp's own converter needs PyTorch, which is gigabytes.
"""
import json, pathlib, sys
import gguf, numpy

folder, output = pathlib.Path(sys.argv[1]), sys.argv[2]
config = json.loads((folder / "config.json").read_text())
tokenizer = json.loads((folder / "tokenizer.json").read_text(encoding="utf-8"))
heads, key_heads = config["num_attention_heads"], config["num_key_value_heads"]

writer = gguf.GGUFWriter(output, "llama")
writer.add_file_type(gguf.LlamaFileType.MOSTLY_F16)
writer.add_block_count(config["num_hidden_layers"])
writer.add_context_length(config["max_position_embeddings"])
writer.add_embedding_length(config["hidden_size"])
writer.add_feed_forward_length(config["intermediate_size"])
writer.add_head_count(heads)
writer.add_head_count_kv(key_heads)
writer.add_rope_freq_base(config["rope_theta"])
writer.add_layer_norm_rms_eps(config["rms_norm_eps"])

vocabulary = tokenizer["model"]["vocab"]
tokens = sorted(vocabulary, key=vocabulary.get)
special = {token["content"] for token in tokenizer["added_tokens"]}
merges = tokenizer["model"]["merges"]
writer.add_tokenizer_model("gpt2")
writer.add_tokenizer_pre("smollm")
writer.add_token_list(tokens)
writer.add_token_types([gguf.TokenType.CONTROL if it in special else gguf.TokenType.NORMAL for it in tokens])
writer.add_token_merges([it if isinstance(it, str) else " ".join(it) for it in merges])
writer.add_bos_token_id(config["bos_token_id"])
writer.add_eos_token_id(config["eos_token_id"])


def interleave(weights, count):
    """Hugging Face's rotary embedding pairs a head's halves, and ggml's pairs neighbours."""
    return weights.reshape(count, 2, -1, weights.shape[1]).swapaxes(1, 2).reshape(weights.shape)


# A safetensors file is the length of a JSON table, the table, and the data.
data = memoryview((folder / "model.safetensors").read_bytes())
start = 8 + int.from_bytes(data[:8], "little")
table = json.loads(bytes(data[8:start]))
table.pop("__metadata__", None)
names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.LLAMA, config["num_hidden_layers"])
for name, tensor in table.items():
    assert tensor["dtype"] == "BF16", name
    first, last = tensor["data_offsets"]
    bits = numpy.frombuffer(data[start + first : start + last], numpy.uint16)
    weights = (bits.astype(numpy.uint32) << 16).view(numpy.float32).reshape(tensor["shape"])
    if ".q_proj." in name or ".k_proj." in name:
        weights = interleave(weights, heads if ".q_proj." in name else key_heads)
    weights = weights.astype(numpy.float16 if weights.ndim == 2 else numpy.float32)
    writer.add_tensor(names.get_name(name, try_suffixes=[".weight"]), weights)

writer.write_header_to_file()
writer.write_kv_data_to_file()
writer.write_tensors_to_file()
writer.close()
