/* A workbook for finance and the builders. Users' text is written as text, so none of it runs as a formula. */
#include <errno.h>
#include <xlsxwriter.h>

#include "report/sheets/sheets.h"
#include "report/writers.h"
#include "settings/files.h"

enum { ROWS_IN_SHEET = 1048576, NARROW = 13, WIDE = 30, PROSE = 90 };

struct book {
    struct arena *arena;
    lxw_workbook *workbook;
    lxw_format *heading, *prose, *whole, *cents, *fine, *plain, *share;
    const struct view *view;
    lxw_worksheet *page;
    lxw_row_t row;
    int pages;
};

/* The library does not look whether its temporary files were written whole, so only errno tells. */
static void check(lxw_error error)
{
    if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO)
        fail(ROLLOUT_IO, "cannot write the workbook's temporary files: %s; set TMPDIR to a folder with room",
             strerror(errno));
    if (error != LXW_NO_ERROR)
        fail(ROLLOUT_IO, "cannot write the workbook: %s", lxw_strerror(error));
}

static lxw_format *format_new(const struct book *book, const char *numbers)
{
    lxw_format *format = workbook_add_format(book->workbook);
    if (!format)
        out_of_memory();
    format_set_num_format(format, numbers);
    format_set_align(format, LXW_ALIGN_VERTICAL_TOP);
    return format;
}

static bool is_of_pairs(const struct view *view)
{
    return view->width == 2;
}

/* A table that is too long for one sheet goes on in "demand 2". */
static void begin_page(struct book *book)
{
    const struct view *view = book->view;
    book->page = workbook_add_worksheet(
        book->workbook,
        ++book->pages > 1 ? arena_printf(book->arena, "%s %d", view->sheet->name, book->pages) : view->sheet->name);
    if (!book->page)
        fail(ROLLOUT_IO, "cannot write the workbook: there is no room for its temporary files");
    for (lxw_col_t column = 0; column < view->width; column++) {
        const char *name = view->headings[column].name;
        double width = is_of_pairs(view)                                     ? column ? PROSE : WIDE
                       : strstr(name, "name") || strstr("item reason", name) ? WIDE
                                                                             : (double)MAX(NARROW, strlen(name) + 3);
        check(worksheet_set_column(book->page, column, column, width, NULL));
        check(worksheet_write_string(book->page, 0, column, name, book->heading));
    }
    worksheet_freeze_panes(book->page, 1, 0);
    book->row = 1;
}

static void end_page(const struct book *book)
{
    if (!is_of_pairs(book->view))
        check(worksheet_autofilter(book->page, 0, 0, book->row - 1, (lxw_col_t)(book->view->width - 1)));
}

static void take_row(void *context, struct row row)
{
    struct book *book = context;
    if (book->row == ROWS_IN_SHEET) {
        end_page(book);
        begin_page(book);
    }
    for (lxw_col_t column = 0; column < book->view->width; column++) {
        struct cell cell = row.cells[column];
        enum cell_type type = cell.type ? cell.type : book->view->headings[column].type;
        lxw_format *format = type == YEAR                     ? book->plain
                             : type == SHARE                  ? book->share
                             : type == FINE_AMOUNT            ? book->fine
                             : decimals_for(cell.number) == 0 ? book->whole
                                                              : book->cents;
        cell.text = cell.text ? fit_for_xml(book->arena, cell.text) : NULL;
        if (cell.formula && cell.text)
            check(worksheet_write_formula_str(book->page, book->row, column, cell.formula, format, cell.text));
        else if (cell.formula)
            check(worksheet_write_formula_num(book->page, book->row, column, cell.formula, format, cell.number));
        else if (cell.text)
            check(worksheet_write_string(book->page, book->row, column, cell.text,
                                         is_of_pairs(book->view) ? book->prose : NULL));
        else if (isfinite(cell.number))
            check(worksheet_write_number(book->page, book->row, column, cell.number, format));
    }
    book->row++;
}

/* Only closing frees it. */
static void abandon(void *handle)
{
    struct book *book = handle;
    if (book->workbook)
        workbook_close(book->workbook);
}

void write_workbook(FILE *out, const struct report *report)
{
    struct arena *arena = arena_new(report->arena);
    const char *path = scratch_path(arena, "plan.xlsx");
    struct book *book = CLONE(arena, &(struct book){arena}, 1);
    arena_defer(arena, abandon, book);
    char *folder = arena_printf(arena, "%.*s", (int)(file_name(path) - path), path);
    book->workbook = workbook_new_opt(path, &(lxw_workbook_options){.constant_memory = LXW_TRUE, .tmpdir = folder});
    errno = 0;
    if (!book->workbook)
        out_of_memory();
    check(workbook_set_properties(
        book->workbook, &(lxw_doc_properties){.title = arena_string(arena, fit_for_xml(arena, title_of(report)))}));
    format_set_bold(book->heading = format_new(book, "@"));
    format_set_bottom(book->heading, LXW_BORDER_THIN);
    format_set_text_wrap(book->prose = format_new(book, "@"));
    book->whole = format_new(book, "#,##0");
    book->cents = format_new(book, "#,##0.00");
    book->fine = format_new(book, "0.000000");
    book->plain = format_new(book, "0");
    book->share = format_new(book, "0.0%");
    view_vec views = list_views(report);
    FOR_EACH_ITEM (view, views.at, views.count) {
        book->view = view;
        book->pages = 0;
        begin_page(book);
        list_rows(view, (struct row_sink){take_row, book});
        end_page(book);
    }
    lxw_workbook *workbook = book->workbook;
    book->workbook = NULL;
    check(workbook_close(workbook));
    copy_file(out, path);
    arena_free(arena);
}
