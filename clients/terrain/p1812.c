#include "terrain/p1812.h"

#include <math.h>

#include "terrain/geometry.h"

/* The earth's effective radius that is exceeded for β₀ percent of the time (7b). */
#define RADIUS_IN_A_DUCT (3 * 6371.0)

struct radio_path usual_path(double frequency, double transmitter, double receiver, double latitude)
{
    return (struct radio_path){frequency, {transmitter, receiver}, latitude, 50, true, 45, 325, {500, 500}};
}

static double square(double value)
{
    return value * value;
}

double free_space_loss(double frequency, double distance)
{
    return 92.4 + 20 * log10(frequency * distance);
}

struct climate {
    double sea;   /* its share of the path */
    double tau;   /* how continental it is (3) */
    double ducts; /* β₀: the percent of the time for which the air bends rays more than the earth does (5) */
};

/* Each sample stands for the path half way to its neighbours. */
static struct climate climate_of(const struct profile *profile, double latitude)
{
    const double *d = profile->distance, length = d[profile->count - 1];
    double sea = 0, land = 0, inland = 0, most_land = profile->zone ? 0 : length, most_inland = most_land;
    for (int i = 0; profile->zone && i < profile->count; i++) {
        double part = (d[i + (i + 1 < profile->count)] - d[i - (i > 0)]) / 2;
        sea += profile->zone[i] == SEA ? part : 0;
        most_land = fmax(most_land, land = profile->zone[i] == SEA ? 0 : land + part);
        most_inland = fmax(most_inland, inland = profile->zone[i] == INLAND ? inland + part : 0);
    }
    double tau = 1 - exp(-4.12e-4 * pow(most_inland, 2.41)), degrees = fabs(latitude);
    double log_mu =
        fmin(0, 0.2 * log(exp(-M_LN10 * most_land / (16 - 6.6 * tau)) + exp(-5 * M_LN10 * (0.496 + 0.354 * tau))));
    return (struct climate){sea / length, tau,
                            degrees <= 70 ? exp(M_LN10 * (1.67 - 0.015 * degrees) + log_mu * (0.065 + 0.0176 * degrees))
                                          : 4.17 * exp(1.3 * log_mu)};
}

/* A knife edge (12), with Bullington's correction (21). */
static double bullington_loss(double nu, double length)
{
    if (nu <= -0.78)
        return 0;
    double edge = 6.9 + 20 * log10(sqrt(square(nu - 0.1) + 1) + nu - 0.1);
    return edge + (1 - exp(-edge / 6)) * (10 + 0.02 * length);
}

/* The first term of the series for a smooth sphere (29 to 36). */
static double first_term_over(const struct radio_path *path, const struct geometry *geometry, double radius,
                              double permittivity, double conductivity)
{
    double f = path->frequency, conduction = square(18 * conductivity / f), root = cbrt(radius * f);
    double k = 0.036 / root / sqrt(sqrt(square(permittivity - 1) + conduction)) *
               (path->is_vertical ? sqrt(square(permittivity) + conduction) : 1);
    double beta = (1 + 1.6 * k * k + 0.67 * square(k * k)) / (1 + 4.5 * k * k + 1.53 * square(k * k));
    double x = 21.88 * beta * root / radius * geometry->length, least_gain = 2 + 20 * log10(k);
    double gain = x >= 1.6 ? 11 + 10 * log10(x) - 17.6 * x : -20 * log10(x) - 5.6488 * pow(x, 1.425);
    for (int end = 0; end < 2; end++) {
        double b = 0.9575 * beta * beta * f / root * geometry->over_smooth[end];
        gain +=
            fmax(least_gain, b > 2 ? 17.6 * sqrt(b - 1.1) - 5 * log10(b - 1.1) - 8 : 20 * log10(b + 0.1 * b * b * b));
    }
    return -gain;
}

static double first_term(const struct radio_path *path, const struct geometry *geometry, double radius, double sea)
{
    return (sea < 1 ? (1 - sea) * first_term_over(path, geometry, radius, 22, 0.003) : 0) +
           (sea > 0 ? sea * first_term_over(path, geometry, radius, 80, 5) : 0);
}

/* (22 to 27). */
static double sphere_loss(const struct radio_path *path, const struct geometry *geometry, double radius, double sea)
{
    const double *h = geometry->over_smooth, d = geometry->length, roots = sqrt(h[0]) + sqrt(h[1]);
    if (d >= sqrt(0.002 * radius) * roots)
        return first_term(path, geometry, radius, sea);
    double c = (h[0] - h[1]) / (h[0] + h[1]), m = 250 * d * d / (radius * (h[0] + h[1])),
           root = sqrt((m + 1) / (3 * m));
    double near = d / 2 * (1 + 2 * root * cos(M_PI / 3 + acos(1.5 * c / (root * (m + 1))) / 3)), far = d - near;
    double clearance = ((h[0] - 500 * near * near / radius) * far + (h[1] - 500 * far * far / radius) * near) / d;
    double needed = 17.456 * sqrt(near * far * geometry->wavelength / d);
    return clearance > needed
               ? 0
               : (1 - clearance / needed) * fmax(0, first_term(path, geometry, 500 * square(d / roots), sea));
}

/* The delta-Bullington method (39). */
static double diffraction_loss(const struct profile *profile, const struct radio_path *path,
                               const struct geometry *geometry, double radius, double sea, bool portable)
{
    struct edges edges = find_edges(profile, geometry, radius, portable);
    double sphere = sphere_loss(path, geometry, radius, sea);
    return bullington_loss(edges.real, geometry->length) +
           (sphere > 0 ? fmax(0, sphere - bullington_loss(edges.smooth, geometry->length)) : 0);
}

/* (82). */
static double angular_distance(const struct geometry *geometry)
{
    return 1000 * geometry->length / geometry->radius + geometry->elevation[0] + geometry->elevation[1];
}

/* (44). */
static double scatter_loss(const struct radio_path *path, const struct geometry *geometry)
{
    double decades = log10(path->frequency),
           rarity = path->percent < 50 ? 10.125 * pow(log10(50 / path->percent), 0.7) : 0;
    return 190.1 + 25 * decades - 2.5 * square(decades - M_LN2 / M_LN10) + 20 * log10(geometry->length) +
           0.573 * angular_distance(geometry) - 0.15 * path->refractivity - rarity;
}

/* Between the antennas and the duct (47 to 49), and along it (51). */
static double coupling_loss(const struct radio_path *path, const struct geometry *geometry, double sea)
{
    double f = path->frequency, root = cbrt(f), angle = 1000 * geometry->length / geometry->radius;
    double loss = 102.45 + 20 * log10(f * (geometry->horizon[0] + geometry->horizon[1])) +
                  (f < 0.5 ? 45.375 - 137 * f + 92.5 * f * f : 0);
    for (int end = 0; end < 2; end++) {
        double horizon = geometry->horizon[end], shielding = geometry->elevation[end] - 0.1 * horizon,
               coast = path->to_coast[end];
        if (shielding > 0)
            loss += 20 * log10(1 + 0.361 * shielding * sqrt(f * horizon)) + 0.264 * shielding * root;
        if (sea >= 0.75 && coast <= fmin(horizon, 5))
            loss -= 3 * exp(-0.25 * coast * coast) * (1 + tanh(0.07 * (50 - geometry->antenna[end])));
        angle += fmin(geometry->elevation[end], 0.1 * horizon);
    }
    return loss + 5e-5 * geometry->radius * root * angle;
}

/* (46, 53 to 56). β is kept as its logarithm, as rough ground takes it below what a double holds. */
static double ducting_loss(const struct radio_path *path, const struct geometry *geometry, struct climate climate)
{
    double d = geometry->length, log_d = log(d), between = fmin(d - geometry->horizon[0] - geometry->horizon[1], 40);
    double alpha = fmax(-3.4, -0.6 - 3.5e-9 * exp(3.1 * log_d) * climate.tau);
    double decades =
        log10(climate.ducts) +
        fmin(0,
             alpha * log10(500 * d * d /
                           (geometry->radius * square(sqrt(geometry->effective[0]) + sqrt(geometry->effective[1]))))) -
        4.6e-5 * fmax(0, geometry->roughness - 10) * (43 + 6 * between) / M_LN10;
    double gamma = 1.076 * exp(-1.012 * log(2.0058 - decades) -
                               (9.51 - 4.8 * decades + 0.198 * decades * decades) * 1e-6 * exp(1.13 * log_d));
    double rarity = log10(path->percent) - decades;
    return coupling_loss(path, geometry, climate.sea) - 12 + (1.2 + 3.7e-3 * d) * rarity +
           12 * exp(M_LN10 * gamma * rarity);
}

/* The inverse of the normal distribution's tail, up to a half, as Attachment 2 approximates it. */
static double inverse_tail(double share)
{
    double t = sqrt(-2 * log(share));
    return t - ((0.010328 * t + 0.802853) * t + 2.515516698) / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1);
}

/* From 1 to 0, as its argument passes 0 (57, 58). */
static double fading_out(double beyond)
{
    return 1 / (1 + exp(fmin(2 * beyond, 700)));
}

/* As the logarithm of a sum of exponentials does, with this softness; a negative one gives the least. */
static double soft_greatest(double one, double other, double softness)
{
    double apart = fabs((one - other) / softness);
    return (softness > 0 ? fmax(one, other) : fmin(one, other)) + (apart < 36 ? softness * log1p(exp(-apart)) : 0);
}

struct losses p1812_losses(const struct profile *profile, const struct radio_path *path, bool portable)
{
    double length = profile->distance[profile->count - 1], percent = path->percent;
    double rise =
        profile->height[0] + path->above_ground[0] - profile->height[profile->count - 1] - path->above_ground[1];
    struct losses losses = {free_space_loss(path->frequency, fmax(1e-3, sqrt(length * length + square(rise / 1000)))),
                            .is_in_sight = true};
    losses.basic = losses.free_space;
    if (length < LEAST_DISTANCE)
        return losses;
    struct geometry geometry = measure_profile(profile, path, portable);
    struct climate climate = climate_of(profile, path->latitude);
    double focusing = 2.6 * (1 - exp(-0.1 * (geometry.horizon[0] + geometry.horizon[1])));
    double in_sight = losses.free_space + (percent < 50 ? focusing * log10(percent / 50) : 0);
    double median = losses.diffraction =
        diffraction_loss(profile, path, &geometry, geometry.radius, climate.sea, portable);
    /* How far the time is from the median towards that of ducts (40). */
    double towards = percent >= 50             ? 0
                     : percent > climate.ducts ? inverse_tail(percent / 100) / inverse_tail(climate.ducts / 100)
                                               : 1;
    if (towards > 0)
        losses.diffraction +=
            towards * (diffraction_loss(profile, path, &geometry, RADIUS_IN_A_DUCT, climate.sea, portable) - median);
    losses.scatter = scatter_loss(path, &geometry);
    losses.ducting = ducting_loss(path, &geometry, climate);
    losses.is_in_sight = geometry.is_in_sight;

    /* The blend of the mechanisms (59 to 63, and 69). */
    double over_land = (1 - climate.sea) * losses.diffraction, least = losses.free_space + median;
    if (percent < climate.ducts)
        least = in_sight + over_land;
    else if (towards > 0)
        least += towards * (focusing * log10(climate.ducts / 50) + over_land - median);
    double diffracted = in_sight + losses.diffraction, ducted = soft_greatest(losses.ducting, in_sight, 2.5);
    double beyond =
        ducted > diffracted ? diffracted : ducted + (diffracted - ducted) * fading_out(1.5 * (length - 20) / 20);
    beyond += (least - beyond) * fading_out(2.4 * (angular_distance(&geometry) - 0.3) / 0.3);
    losses.basic = fmax(in_sight, soft_greatest(losses.scatter, beyond, -5 / M_LN10));
    return losses;
}
