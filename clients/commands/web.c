/* rollout web: sets the workspace up, and waits for the signal to stop. */
#include <errno.h>
#include <fcntl.h>
#include <openssl/pem.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "address.h"
#include "commands/commands.h"
#include "report/page.h"
#include "settings/files.h"
#include "settings/values.h"
#include "web/child.h"
#include "web/own_daemon.h"

#define USUAL_LISTEN "127.0.0.1:7448"

enum { MOST_CHILDREN = 4 };

static const char *absolute(struct arena *arena, const char *path)
{
    char resolved[PATH_MAX];
    if (!realpath(path, resolved))
        refuse("", "cannot find %s: %s", path, strerror(errno));
    return arena_string(arena, resolved);
}

static const char *data_folder(const struct settings *settings)
{
    const char *folder = option_text(settings, OPTION_DATA_DIR), *usual = getenv("XDG_DATA_HOME"),
               *home = getenv("HOME");
    if (folder ? !*folder : !(usual && *usual) && !(home && *home))
        refuse("--data-dir", "name a folder for the projects");
    folder = folder            ? folder
             : usual && *usual ? arena_printf(settings->arena, "%s/rollout", usual)
                               : arena_printf(settings->arena, "%s/.local/share/rollout", home);
    make_folder(settings->arena, folder);
    return absolute(settings->arena, folder);
}

static double limit_of(const struct settings *settings, enum option_id option, double usual)
{
    return option_text(settings, option) ? parse_amount(option, option_text(settings, option)) : usual;
}

static void free_certificate(void *certificate)
{
    X509_free(certificate);
}

static X509 *parse_certificate(struct arena *arena, const char *text)
{
    BIO *source = BIO_new_mem_buf(text, -1);
    X509 *certificate = source ? PEM_read_bio_X509(source, NULL, NULL, NULL) : NULL;
    BIO_free(source);
    if (!certificate)
        refuse("--tls-cert", "it holds no certificate in PEM");
    arena_defer(arena, free_certificate, certificate);
    return certificate;
}

/* Returns the socket, and in `url` where it is reached. */
static int listen_on(const struct settings *settings, bool has_tls, const char **url)
{
    const char *wanted = option_text(settings, OPTION_LISTEN) ? option_text(settings, OPTION_LISTEN) : USUAL_LISTEN;
    struct address address = address_resolve(settings->arena, wanted);
    const struct addrinfo *own = address.candidates;
    if (!is_loopback(own->ai_addr) && !has_tls)
        refuse("--listen", "beyond loopback, tokens need TLS; give --tls-cert and --tls-key");
    int listener = socket(own->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[NI_MAXSERV];
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(listener, own->ai_addr, own->ai_addrlen) != 0 || listen(listener, SOMAXCONN) != 0 ||
        getsockname(listener, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV) != 0)
        fail(ROLLOUT_IO, "cannot listen on %s: %s; choose another address with --listen", wanted, strerror(errno));
    bool is_any = strcmp(address.host, "0.0.0.0") == 0 || strcmp(address.host, "::") == 0;
    *url = arena_printf(settings->arena, !is_any && strchr(address.host, ':') ? "%s://[%s]:%s/" : "%s://%s:%s/",
                        has_tls ? "https" : "http", is_any ? "localhost" : address.host, port);
    return listener;
}

/* Whether the daemon lets in anybody, so that the workspace must not. One that is away may come later. */
static bool lets_anybody_in(const struct workspace *workspace)
{
    struct settings *const settings = CLONE(workspace->settings->arena, workspace->settings, 1);
    settings->arena = arena_new(settings->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(settings->arena);
        if (error.kind == ROLLOUT_INVALID_INPUT)
            fail_with(&error);
        if (error.kind != ROLLOUT_UNAUTHORIZED)
            note("warning: %s", error.message);
        return false;
    }
    remote_connect_as(settings, workspace->server, NULL, &(const char *){NULL});
    trap_leave(&trap);
    arena_free(settings->arena);
    return true;
}

/* Through a file, as the machine's other users can see a command's words. */
static pid_t open_browser(struct arena *parent, const struct workspace *workspace, const char *url)
{
    struct arena *arena = arena_new(parent);
    const char *path = arena_printf(arena, "%s/open.html", workspace->folder);
    struct output *page = output_open(arena, path);
    fprintf(page->stream,
            "<!DOCTYPE html><meta http-equiv=\"refresh\" content=\"0; url=%s\"><a href=\"%s\">Rollout</a>\n", url, url);
    output_store(page);
    struct child child = {.output = open_in(arena, "/dev/null", O_WRONLY)};
    child.errors = child.output;
    PUSH(arena, child.words, "xdg-open");
    PUSH(arena, child.words, path);
    pid_t process = child_start(arena, &child);
    arena_free(arena);
    return process;
}

static struct workspace *workspace_new(struct settings *settings)
{
    struct arena *arena = settings->arena;
    struct workspace *workspace = NEW(arena, struct workspace, 1);
    *workspace = (struct workspace){settings,
                                    data_folder(settings),
                                    absolute(arena, "/proc/self/exe"),
                                    remote_address(settings),
                                    .has_own_daemon = !remote_address(settings),
                                    .proxy_name = option_text(settings, OPTION_PROXY_NAME),
                                    limit_of(settings, OPTION_MAX_UPLOAD, 300e6),
                                    option_measure(settings, OPTION_MAX_SECONDS, DURATION, 600),
                                    limit_of(settings, OPTION_MAX_MEMORY, 4e9),
                                    NEW(arena, sem_t, 1)};
    sem_init(workspace->free_children, 0, MOST_CHILDREN);
    if (option_text(settings, OPTION_TOKEN_FILE))
        refuse("--token-file", "each user signs in with a token of their own");
    if (workspace->has_own_daemon && (option_text(settings, OPTION_TLS) || option_text(settings, OPTION_CA_FILE)))
        refuse("", "--tls and --ca-file are for a --server; to serve HTTPS, give --tls-cert and --tls-key");
    /* Errands run in other folders. */
    FOR_EACH_ITEM (path, settings->values[OPTION_CA_FILE].at, settings->values[OPTION_CA_FILE].count)
        *path = absolute(arena, *path);
    return workspace;
}

int command_web(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    const char *certificate = option_text(settings, OPTION_TLS_CERT), *key = option_text(settings, OPTION_TLS_KEY),
               *url = NULL;
    if (!certificate != !key)
        refuse("", "--tls-cert and --tls-key go together");
    umask(S_IRWXG | S_IRWXO);
    leaflet_text(arena, "leaflet.min.js");
    int listener = listen_on(settings, certificate, &url);
    struct workspace *workspace = workspace_new(CLONE(arena, settings, 1));
    certificate = certificate ? read_file(arena, certificate).at : NULL;
    workspace->certificate = certificate ? parse_certificate(arena, certificate) : NULL;
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);
    struct own_daemon *daemon = workspace->has_own_daemon ? own_daemon_start(arena, workspace) : NULL;
    workspace->own_token = daemon ? workspace->own_token : lasting_token(arena, workspace);
    if (daemon || lets_anybody_in(workspace))
        url = arena_printf(arena, "%s#token=%s", url, workspace->own_token);
    serve_http(arena, workspace, listener, certificate, key ? read_file(arena, key).at : NULL);
    printf("listening on %s\n", url);
    fflush(stdout);
    pid_t browser = option_text(settings, OPTION_NO_BROWSER) ? 0 : open_browser(arena, workspace, url);
    while (sigtimedwait(&endings, NULL, &(struct timespec){.tv_nsec = 250000000}) < 0) {
        int status = 0;
        if (browser > 0 && waitpid(browser, &status, WNOHANG) == browser) {
            browser = 0;
            if (status != 0)
                note("no browser could be opened; open that address in yours");
        }
        if (daemon)
            own_daemon_revive(daemon);
    }
    workspace->is_stopping = true;
    return EXIT_DONE;
}
