"""Fetch SmolLM2-135M-Instruct and write it as GGUF, since conda-forge's llama.cpp comes without a converter."""

import json
import struct
from pathlib import Path

import gguf
import numpy as np
from huggingface_hub import snapshot_download

NAME = "HuggingFaceTB/SmolLM2-135M-Instruct"
FILES = ["config.json", "tokenizer.json", "tokenizer_config.json", "model.safetensors"]


def write_model(target):
    folder = Path(snapshot_download(NAME, allow_patterns=FILES))
    config, tokenizer, chat = (json.loads((folder / name).read_text("utf-8")) for name in FILES[:3])
    writer = gguf.GGUFWriter(target, "llama")
    describe_network(writer, config)
    describe_tokenizer(writer, tokenizer, config)
    writer.add_chat_template(chat["chat_template"])
    renaming = gguf.TensorNameMap(gguf.MODEL_ARCH.LLAMA, config["num_hidden_layers"])
    heads_of = {"q_proj": config["num_attention_heads"], "k_proj": config["num_key_value_heads"]}
    for name, weights in tensors_in(folder / FILES[3]):
        layer = name.removesuffix(".weight")
        if heads := heads_of.get(layer.rpartition(".")[2]):
            weights = weights[interleaved_rows(len(weights), heads)]
        kind = gguf.GGMLQuantizationType.Q8_0 if weights.ndim == 2 else gguf.GGMLQuantizationType.F32
        writer.add_tensor(f"{renaming.get_name(layer)}.weight", gguf.quantize(weights, kind), raw_dtype=kind)
    for step in (writer.write_header_to_file, writer.write_kv_data_to_file, writer.write_tensors_to_file, writer.close):
        step()


def describe_network(writer, config):
    for key, add in {
        "max_position_embeddings": writer.add_context_length,
        "hidden_size": writer.add_embedding_length,
        "intermediate_size": writer.add_feed_forward_length,
        "num_hidden_layers": writer.add_block_count,
        "num_attention_heads": writer.add_head_count,
        "num_key_value_heads": writer.add_head_count_kv,
        "rope_theta": writer.add_rope_freq_base,
        "rms_norm_eps": writer.add_layer_norm_rms_eps,
    }.items():
        add(config[key])


def describe_tokenizer(writer, tokenizer, config):
    token_of = {number: token for token, number in tokenizer["model"]["vocab"].items()}
    numbers = range(len(token_of))
    controls = {each["id"] for each in tokenizer["added_tokens"]}
    writer.add_tokenizer_model("gpt2")
    writer.add_tokenizer_pre("smollm")
    writer.add_token_list([token_of[number] for number in numbers])
    writer.add_token_types([gguf.TokenType.CONTROL if each in controls else gguf.TokenType.NORMAL for each in numbers])
    writer.add_token_merges(
        [" ".join(pair) if isinstance(pair, list) else pair for pair in tokenizer["model"]["merges"]]
    )
    writer.add_bos_token_id(config["bos_token_id"])
    writer.add_eos_token_id(config["eos_token_id"])
    writer.add_add_bos_token(False)


def tensors_in(file):
    """The file has the length of a JSON index, that index, and then the numbers, here as bfloat16."""
    with file.open("rb") as opened:
        index = json.loads(opened.read(*struct.unpack("<Q", opened.read(8))))
        data = np.frombuffer(opened.read(), np.uint8)
    index.pop("__metadata__", None)
    for name, entry in index.items():
        weights = gguf.dequantize(data[slice(*entry["data_offsets"])], gguf.GGMLQuantizationType.BF16)
        yield name, weights.reshape(entry["shape"])


def interleaved_rows(rows, heads):
    """Transformers rotates a head's first half against its second, and llama.cpp each row against the next."""
    return np.arange(rows).reshape(heads, 2, -1).transpose(0, 2, 1).ravel()


if __name__ == "__main__":
    import sys

    write_model(sys.argv[1])
