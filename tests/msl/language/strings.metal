constant char raw[] = R"tag(a\n")
// b)tag" "c";
constant os_log logger("tombac", "test");

int length_of(constant char* text) {
    int length = 0;
    while (text[length]) length++;
    return length;
}

template <int N> int size_of(constant char (&)[N]) { return N; }

TEST {
    CHECK(sizeof(raw) == 12 && raw[one] == '\\' && raw[3] == '"' && raw[5] == '\n' && raw[10] == 'c');
    CHECK(length_of(one ? raw : raw + 1) == 11 && length_of("four") == 4 && __LINE__ == 15);
    int logged = 0;
    logger.log_debug("%d of %f", logged += one, 2.0f);
    os_log_default.log("done");
    CHECK(logged == 1);

    CHECK(sizeof("abc") == 4 && sizeof "a" "b" == 3 && sizeof("\xff\0") == 3 && sizeof("\u00e9") == 3);
    CHECK("abc"[one] == 'b' && *"abc" == 'a' && *("abc" + one) == 'b' && size_of("four") == 5);
    CHECK(length_of(one ? "yes" : "no") == 3 && extent_v<remove_reference_t<decltype("ab")>> == 3);
    CHECK(sizeof(u8"abc") == 4 && sizeof(__func__) == 5 && __func__[one] == 'e');
    static_assert(true && "a string is not null", "");
    char words[2][4] = {"ab", {"cde"}};
    int sum = 0;
    for (char letter : "\1\2") sum += letter;
    CHECK(words[one][2] == 'e' && words[0][3] == 0 && sum == 3);
}
