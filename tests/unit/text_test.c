/* Numbers and years as people write them, the framing of messages, and JSON as text. */
#include "base/random.h"
#include "framing.h"
#include "long_lists.h"
#include "settings/values.h"
#include "suites.h"

#include <stdio.h>
#include <stdlib.h>

static const struct {
    const char *text;
    double value, otherwise;
} numbers[] = {{"12", 12, NAN},
               {"-0.125", -0.125, NAN},
               {"47,5", 47.5, NAN},
               {".5", 0.5, NAN},
               {"1.5E+03", 1500, NAN},
               {"−3", -3, NAN},
               {"1,234.5", 1234.5, NAN},
               {"1.234,5", 1234.5, NAN},
               {"1 234,5", 1234.5, NAN},
               {"1'234", 1234, NAN},
               {"1,234,567", 1234567, NAN},
               {"12,34,567", 1234567, NAN},
               {"€ 12", 12, NAN},
               {"1234.567", 1234.567, NAN},
               {"1,234", 1.234, 1234},
               {"1.234", 1.234, 1234},
               {"1.2.3", NAN, NAN},
               {"12 34", NAN, NAN},
               {"abc", NAN, NAN},
               {"", NAN, NAN}};

static bool same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

START_TEST(numbers_read_as_meant)
{
    struct number number = scan_number(numbers[_i].text);
    ck_assert_msg(same(number.value, numbers[_i].value) && same(number.otherwise, numbers[_i].otherwise),
                  "%s: %g or %g", numbers[_i].text, number.value, number.otherwise);
}
END_TEST

START_TEST(years_read_as_meant)
{
    static const char *const good[] = {"2027",
                                       "2027.0",
                                       "2027,00",
                                       "2,027",
                                       "2027-03-01",
                                       "01.03.2027",
                                       "3/1/2027",
                                       "1 March 2027",
                                       "FY2027",
                                       "20270301",
                                       "2027-03-01T10:00:00+0100"};
    static const char *const bad[] = {"", "soon", "2027.5", "01/03/27", "46447"};
    for (int i = 0; i < LENGTH(good); i++)
        ck_assert_msg(scan_year(good[i]) == 2027, "%s", good[i]);
    for (int i = 0; i < LENGTH(bad); i++)
        ck_assert_msg(scan_year(bad[i]) == ROLLOUT_NO_LEVEL, "%s", bad[i]);
}
END_TEST

START_TEST(frames_do_not_depend_on_how_bytes_arrive)
{
    const char *stream = "one\n\r\nfar too long a line\n12345678\ntwo";
    struct framer framer = {arena_new(NULL), 8};
    char seen[64] = "";
    for (size_t at = 0; at < strlen(stream); at += (size_t)_i) {
        framer_feed(&framer, stream + at, MIN((size_t)_i, strlen(stream) - at));
        for (struct frame frame; (frame = framer_next(&framer)).kind != FRAME_INCOMPLETE;)
            snprintf(seen + strlen(seen), sizeof seen - strlen(seen), "[%.*s]",
                     frame.kind == FRAME_MESSAGE ? (int)frame.length : 0, frame.text);
    }
    ck_assert_str_eq(seen, "[one][][12345678]");
    arena_free(framer.arena);
}
END_TEST

static json_t *random_json(struct random *random, int depth)
{
    static const char *const texts[] = {"",       "plain",       "a \"quote\"", "back\\slash",
                                        "Zürich", "line\nbreak", "\x7f</",      "]}"};
    int kind = random_below(random, depth > 0 ? 8 : 5), sign = 2 * random_below(random, 2) - 1;
    if (kind == 0)
        return json_integer(sign * (json_int_t)pow(10, 18 * random_unit(random)) - 1);
    if (kind == 1)
        return json_string(texts[random_below(random, LENGTH(texts))]);
    if (kind == 2)
        return random_below(random, 2) ? json_null() : json_boolean(sign > 0);
    if (kind < 5)
        return json_real(tidy(sign * floor(pow(10, 16 * random_unit(random)) - 1) / pow(10, random_below(random, 14))));
    json_t *container = kind == 5 ? json_object() : json_array();
    for (int i = random_below(random, 5); i > 0; i--) {
        json_t *member = random_json(random, depth - 1);
        if (kind == 5)
            put(container, texts[random_below(random, LENGTH(texts))], member);
        else
            push(container, member);
    }
    return container;
}

START_TEST(json_is_written_as_jansson_writes_it)
{
    struct arena *arena = arena_new(NULL);
    struct random random = {(uint64_t)_i};
    for (int i = 0; i < 3000; i++) {
        size_t flags = (size_t[]){0, JSON_COMPACT, JSON_INDENT(2)}[i % 3];
        json_t *value = owned(arena, random_json(&random, 4));
        char *expected = json_dumps(value, flags | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
        arena_defer(arena, free, expected);
        ck_assert_str_eq(dump_json(arena, value, flags), expected);
    }
    json_t *extremes = owned(arena, json_pack("[f, f, I]", 0.1 + 0.2, 0.1, (json_int_t)LLONG_MIN));
    ck_assert_str_eq(dump_json(arena, extremes, JSON_COMPACT), "[0.30000000000000004,0.1,-9223372036854775808]");
    arena_free(arena);
}
END_TEST

START_TEST(a_member_is_found_at_its_own_depth)
{
    char text[] = " {\"a\": {\"key\": 1}, \"b\": \"\\\"key\\\":\", \"keys\": 2, \"key\" : [3, {\"c\": \"]\"}]}";
    size_t length = 0;
    ck_assert_ptr_eq(find_json_member(text, "key", &length), strchr(text, '['));
    ck_assert_uint_eq(length, strlen(strchr(text, '[')) - 1);
    ck_assert_ptr_eq(find_json_member(find_json_member(text, "a", &length), "key", &length), strchr(text, '1'));
    ck_assert_ptr_null(find_json_member(find_json_member(text, "c", &length), "key", &length));
    for (size_t cut = strlen(text); cut-- > 0;) {
        text[cut] = '\0';
        ck_assert_ptr_null(find_json_member(text, "c", &length));
    }
}
END_TEST

void add_text_tests(TCase *tests)
{
    tcase_add_loop_test(tests, numbers_read_as_meant, 0, LENGTH(numbers));
    tcase_add_test(tests, years_read_as_meant);
    tcase_add_loop_test(tests, frames_do_not_depend_on_how_bytes_arrive, 1, 40);
    tcase_add_loop_test(tests, json_is_written_as_jansson_writes_it, 0, 3);
    tcase_add_test(tests, a_member_is_found_at_its_own_depth);
}
