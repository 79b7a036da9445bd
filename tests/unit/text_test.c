/* Numbers and years as people write them, and the framing of messages. */
#include "framing.h"
#include "settings/values.h"
#include "suites.h"

#include <stdio.h>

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

void add_text_tests(TCase *tests)
{
    tcase_add_loop_test(tests, numbers_read_as_meant, 0, LENGTH(numbers));
    tcase_add_test(tests, years_read_as_meant);
    tcase_add_loop_test(tests, frames_do_not_depend_on_how_bytes_arrive, 1, 40);
}
