/* One line on stderr for each event: its name, then key="value" pairs. */
#pragma once

/* Takes keys and values in turn. A NULL value is left out. */
#define LOG(event, ...) log_event(event, (const char *const[]){__VA_ARGS__, NULL})

void log_event(const char *event, const char *const *pairs);
