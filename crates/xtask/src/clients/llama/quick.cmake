# Only ggml's arithmetic needs optimising, and the rest builds several times faster without it.
cmake_language(DEFER CALL target_compile_options llama PRIVATE -O0)
cmake_language(DEFER CALL target_compile_options ggml-metal PRIVATE -O0)
cmake_language(DEFER CALL target_compile_options test-backend-ops PRIVATE -O1)
