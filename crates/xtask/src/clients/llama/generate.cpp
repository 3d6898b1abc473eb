// generate quantize IN OUT   writes a model in Q4_0.
// generate compare MODEL TIE generates text on Metal and on the CPU. Metal's greedy token must be
//                            the CPU's, or one whose logit on the CPU is within TIE of it.
#include <llama.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

// It is long enough for the kernels that multiply matrices; each later token takes those for vectors.
const std::string PROMPT =
    "<|im_start|>user\nWhat is the capital of France, and what is it known for?<|im_end|>\n"
    "<|im_start|>assistant\n";
const int TOKENS = 16;

void require(bool holds, const char *what) {
  if (holds) return;
  std::fprintf(stderr, "it is not true that %s\n", what);
  std::exit(1);
}

// Told of each operation of a graph, and counts those whose result is not in Metal's memory.
// The lookup of the tokens' embeddings is always the CPU's.
bool count_off_metal(ggml_tensor *node, bool, void *count) {
  bool on_metal = node->buffer && std::string(ggml_backend_buffer_name(node->buffer)).find("MTL") == 0;
  if (!on_metal && node->op != GGML_OP_GET_ROWS && !node->view_src) {
    std::fprintf(stderr, "%s (%s) is not on Metal\n", node->name, ggml_op_desc(node));
    ++*static_cast<int *>(count);
  }
  return false;
}

struct Model {
  llama_model *model;
  llama_context *context;
  int off_metal = 0;

  Model(const char *path, bool on_metal) {
    ggml_backend_dev_t devices[] = {on_metal ? ggml_backend_dev_by_name("MTL0") : nullptr, nullptr};
    require(!on_metal || devices[0], "ggml has a Metal device");
    llama_model_params options = llama_model_default_params();
    options.devices = devices;
    options.n_gpu_layers = on_metal ? 999 : 0;
    model = llama_model_load_from_file(path, options);
    require(model, "the model loads");

    llama_context_params settings = llama_context_default_params();
    settings.n_ctx = 256;
    settings.n_threads = settings.n_threads_batch = 1;
    settings.cb_eval = on_metal ? count_off_metal : nullptr;
    settings.cb_eval_user_data = &off_metal;
    context = llama_init_from_model(model, settings);
    require(context, "the model has a context");
  }

  ~Model() {
    llama_free(context);
    llama_model_free(model);
  }

  // The logits of the token that follows these.
  const float *predict(std::vector<llama_token> tokens) {
    require(llama_decode(context, llama_batch_get_one(tokens.data(), tokens.size())) == 0, "decoding works");
    return llama_get_logits_ith(context, -1);
  }
};

void compare(const char *path, float tie) {
  Model cpu(path, false), metal(path, true);
  const llama_vocab *vocabulary = llama_model_get_vocab(cpu.model);
  const int count = llama_vocab_n_tokens(vocabulary);
  std::vector<llama_token> tokens(PROMPT.size());
  tokens.resize(llama_tokenize(vocabulary, PROMPT.data(), PROMPT.size(), tokens.data(), tokens.size(), false, true));

  std::string text;
  float furthest = 0;
  int same = 0;
  for (int step = 0; step < TOKENS; step++) {
    const float *expected = cpu.predict(tokens), *found = metal.predict(tokens);
    for (int token = 0; token < count; token++) {
      require(std::isfinite(found[token]), "Metal's logits are finite");
      furthest = std::max(furthest, std::fabs(found[token] - expected[token]));
    }
    llama_token best = std::max_element(expected, expected + count) - expected;
    llama_token chosen = std::max_element(found, found + count) - found;
    std::fprintf(stderr, "step %d: the CPU takes %d, and Metal %d\n", step, best, chosen);
    require(expected[best] - expected[chosen] <= tie, "Metal's token is the CPU's, or ties with it");
    same += best == chosen;

    // Both go on from Metal's token, so that a tie doesn't part them.
    char piece[256];
    text.append(piece, llama_token_to_piece(vocabulary, chosen, piece, sizeof piece, 0, false));
    tokens = {chosen};
  }
  require(metal.off_metal == 0, "every layer is on Metal");
  require(text.find("Paris") != std::string::npos, "the answer names Paris");
  std::replace(text.begin(), text.end(), '\n', ' ');
  std::printf("On Metal, %d of %d tokens are the CPU's, with logits within %.3f: %s\n", same, TOKENS, furthest, text.c_str());
}

int main(int count, char **words) {
  require(count == 4, "there are three arguments");
  llama_backend_init();
  if (std::string(words[1]) == "quantize") {
    llama_model_quantize_params options = llama_model_quantize_default_params();
    options.ftype = LLAMA_FTYPE_MOSTLY_Q4_0;
    return llama_model_quantize(words[2], words[3], &options) != 0;
  }
  compare(words[2], std::atof(words[3]));
}
