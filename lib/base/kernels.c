#include "base/kernels.h"

#include "base/lanes.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

static void sum_lists(const struct lists *lists, const float *values, float *sums)
{
    for (int list = 0; list < lists->count; list++) {
        float sum = 0;
        FOR_EACH (item, *lists, list)
            sum += values[item];
        sums[list] = sum;
    }
}

static void sum_columns(const struct lists *lists, const float *columns, int rows, float *sums)
{
    for (int list = 0; list < lists->count; list++) {
        floats halves[ROWS_AT_ONCE / LANES] = {{0}};
        FOR_EACH (item, *lists, list) {
            const floats *column = (const floats *)columns + (size_t)item * LENGTH(halves);
            halves[0] += column[0];
            halves[1] += column[1];
        }
        float sum[ROWS_AT_ONCE];
        memcpy(sum, halves, sizeof sum);
        for (int row = 0; row < rows; row++)
            sums[(size_t)row * (size_t)lists->count + (size_t)list] = sum[row];
    }
}

void sum_lists_in_rows(const struct lists *lists, const float *values, int rows, int width, float *columns, float *sums)
{
    for (size_t first = 0; first < (size_t)rows; first += ROWS_AT_ONCE) {
        size_t count = MIN((size_t)rows - first, (size_t)ROWS_AT_ONCE);
        for (size_t column = 0; column < (size_t)width; column++) {
            for (size_t row = 0; row < count; row++)
                columns[column * ROWS_AT_ONCE + row] = values[(first + row) * (size_t)width + column];
        }
        sum_columns(lists, columns, (int)count, sums + first * (size_t)lists->count);
    }
}

static ALWAYS_INLINE void halpern_step(const struct halpern_side *side, float anchor_share, int first, int end)
{
    for (int i = first; i < end; i++) {
        float moved = side->point[i] + side->rate[i] * (side->product[i] - side->target[i]);
        side->stepped[i] = MIN(MAX(moved, 0), side->ceiling);
        side->reflected[i] = 2 * side->stepped[i] - side->point[i];
        side->point[i] = side->reflected[i] + anchor_share * (side->anchor[i] - side->reflected[i]);
    }
}

static int least_score(const float *scores, int count)
{
    int least = 0;
    for (int i = 1; i < count; i++)
        least = scores[i] < scores[least] ? i : least;
    return least;
}

static ALWAYS_INLINE int points_within_from(const double *const axes[3], int first, int count, const double centre[3],
                                            double squared_radius, int *found)
{
    int hits = 0;
    for (int i = first; i < count; i++) {
        double x = axes[0][i] - centre[0], y = axes[1][i] - centre[1], z = axes[2][i] - centre[2];
        if (x * x + y * y + z * z <= squared_radius)
            found[hits++] = i;
    }
    return hits;
}

static int points_within(const double *const axes[3], int count, const double centre[3], double squared_radius,
                         int *found)
{
    return points_within_from(axes, 0, count, centre, squared_radius, found);
}

static const struct kernels plain = {sum_lists, halpern_step, least_score, points_within};

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static ALWAYS_INLINE __m256i first_lanes(int count)
{
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

AVX2 static void sum_lists_avx2(const struct lists *lists, const float *values, float *sums)
{
    for (int list = 0; list < lists->count; list++) {
        __m256 sum = _mm256_setzero_ps();
        for (int at = lists->start[list], end = lists->start[list + 1]; at < end; at += 8) {
            __m256i lanes = first_lanes(end - at), items = _mm256_maskload_epi32(lists->item + at, lanes);
            sum += _mm256_mask_i32gather_ps(_mm256_setzero_ps(), values, items, _mm256_castsi256_ps(lanes), 4);
        }
        __m128 half = _mm256_castps256_ps128(sum) + _mm256_extractf128_ps(sum, 1);
        half += _mm_movehl_ps(half, half);
        sums[list] = half[0] + half[1];
    }
}

AVX2 static void halpern_step_avx2(const struct halpern_side *side, float anchor_share, int first, int end)
{
    __m256 ceiling = _mm256_set1_ps(side->ceiling);
    int i = first;
    for (; i + 8 <= end; i += 8) {
        __m256 point = _mm256_loadu_ps(side->point + i);
        __m256 slope = _mm256_loadu_ps(side->product + i) - _mm256_loadu_ps(side->target + i);
        __m256 moved = point + _mm256_loadu_ps(side->rate + i) * slope;
        __m256 stepped = _mm256_min_ps(_mm256_max_ps(moved, _mm256_setzero_ps()), ceiling);
        __m256 reflected = 2 * stepped - point;
        _mm256_storeu_ps(side->stepped + i, stepped);
        _mm256_storeu_ps(side->reflected + i, reflected);
        _mm256_storeu_ps(side->point + i, reflected + anchor_share * (_mm256_loadu_ps(side->anchor + i) - reflected));
    }
    halpern_step(side, anchor_share, i, end);
}

AVX2 static int least_score_avx2(const float *scores, int count)
{
    if (count < 8)
        return least_score(scores, count);
    /* The last block may overlap the one before it. */
    __m256 least = _mm256_loadu_ps(scores + count - 8);
    for (int i = 0; i + 8 < count; i += 8)
        least = _mm256_min_ps(least, _mm256_loadu_ps(scores + i));
    least = _mm256_min_ps(least, _mm256_permute2f128_ps(least, least, 1));
    least = _mm256_min_ps(least, _mm256_permute_ps(least, 0x4E));
    least = _mm256_min_ps(least, _mm256_permute_ps(least, 0xB1));
    for (int i = 0; i < count; i += 8) {
        int block = MIN(i, count - 8);
        int matches = _mm256_movemask_ps(_mm256_cmp_ps(_mm256_loadu_ps(scores + block), least, _CMP_EQ_OQ));
        if (matches)
            return block + __builtin_ctz((unsigned)matches);
    }
    return 0;
}

AVX2 static int points_within_avx2(const double *const axes[3], int count, const double centre[3],
                                   double squared_radius, int *found)
{
    int hits = 0, i = 0;
    for (; i + 4 <= count; i += 4) {
        __m256d x = _mm256_loadu_pd(axes[0] + i) - centre[0];
        __m256d y = _mm256_loadu_pd(axes[1] + i) - centre[1];
        __m256d z = _mm256_loadu_pd(axes[2] + i) - centre[2];
        __m256d inside = _mm256_cmp_pd(x * x + y * y + z * z, _mm256_set1_pd(squared_radius), _CMP_LE_OQ);
        for (unsigned lanes = (unsigned)_mm256_movemask_pd(inside); lanes; lanes &= lanes - 1)
            found[hits++] = i + __builtin_ctz(lanes);
    }
    return hits + points_within_from(axes, i, count, centre, squared_radius, found + hits);
}

static const struct kernels avx2 = {sum_lists_avx2, halpern_step_avx2, least_score_avx2, points_within_avx2};
#endif

const struct kernels *kernels_choose(bool portable)
{
#ifdef __x86_64__
    if (!portable && __builtin_cpu_supports("avx2"))
        return &avx2;
#endif
    (void)portable;
    return &plain;
}
