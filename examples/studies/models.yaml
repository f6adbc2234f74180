# The paper's models by quality and cost, all through OpenRouter. Needs OPENROUTER_API_KEY.
# Providers retire names: check that each is still offered.
base: ../paper.yaml
instances: [brandimarte/mk10]
seeds: 3
variants:
  GPT-4.1-mini:
    llm: &openrouter
      model: openai/gpt-4.1-mini
      base_url: https://openrouter.ai/api/v1
      api_key_env: OPENROUTER_API_KEY
  GPT-4o: {llm: *openrouter, llm.model: openai/gpt-4o}
  DeepSeek-Chat: {llm: *openrouter, llm.model: deepseek/deepseek-chat}
  Qwen-Max: {llm: *openrouter, llm.model: qwen/qwen-max}
  Claude-4-Sonnet: {llm: *openrouter, llm.model: anthropic/claude-sonnet-4}
  Gemini-2.5-Pro: {llm: *openrouter, llm.model: google/gemini-2.5-pro}
max_cost: 20
