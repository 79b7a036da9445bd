#include "import/formats/xml.h"

#include <expat.h>

#include "import/formats/gdal.h"

enum { READ_SIZE = 1 << 16 };

static const char *local_name(const char *name)
{
    return strchr(name, ':') ? strchr(name, ':') + 1 : name;
}

const char *xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcmp(local_name(*attributes), name) == 0)
            return attributes[1];
    }
    return "";
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct xml *xml = context;
    xml->on_start(xml, local_name(name), attributes);
}

static void on_end(void *context, const char *name)
{
    struct xml *xml = context;
    PUSH(xml->arena, xml->text, '\0');
    xml->text.count--;
    if (xml->on_end)
        xml->on_end(xml, local_name(name));
}

static void on_text(void *context, const char *text, int length)
{
    struct xml *xml = context;
    if (xml->text.count > LARGEST_PART / 16)
        fail(ROLLOUT_TOO_LARGE, "%s has a text of over %d MB", xml->path, LARGEST_PART >> 24);
    APPEND(xml->arena, xml->text, text, length);
}

static void free_parser(void *parser)
{
    XML_ParserFree(parser);
}

bool read_xml(struct xml *xml, const char *file)
{
    const struct gdal *gdal = gdal_load(xml->path);
    void *stream = open_local(xml->arena, xml->path, file);
    XML_Parser parser = held(xml->arena, free_parser, XML_ParserCreate(NULL));
    char *buffer = NEW(xml->arena, char, READ_SIZE);
    if (!parser)
        out_of_memory();
    XML_SetUserData(parser, xml);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    for (size_t length = 1; stream && length > 0;) {
        length = gdal->VSIFReadL(buffer, 1, READ_SIZE, stream);
        if (XML_Parse(parser, buffer, (int)length, length == 0) != XML_STATUS_OK)
            refuse("", "cannot read all of %s, which is damaged: %s", xml->path,
                   XML_ErrorString(XML_GetErrorCode(parser)));
    }
    return stream != NULL;
}
