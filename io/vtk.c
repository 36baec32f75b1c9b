// The XML is that of "XML File Formats" in the VTK documentation.
#include "io/vtk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "io/decimal.h"
#include "io/output_file.h"
#include "io/vtk_appended.h"

#define PIECE "rank_%04d.vtu"

// ParaView 5.11 reads the XML in steps of READ_BYTES, and hands the tag of the appended data to
// expat in scraps. From 2.6 on, expat puts off parsing until its scraps have doubled in length, and
// ParaView meanwhile reads on into the raw data, and fails. The tag is parsed in time if a step
// ends TAG_CUT bytes into it, or if the first step reads the whole file.
enum { READ_BYTES = 4096, TAG_CUT = 18 };

static const char data_opening[] = "<AppendedData encoding=\"raw\">\n_",
                  data_closing[] = "\n</AppendedData>\n</VTKFile>\n";

static const struct {
    const char *name, *type;
} mesh_arrays[VTK_MESH_ARRAYS] = {
    [VTK_POINTS] = {"Points", "Float64"}, [VTK_CONNECTIVITY] = {"connectivity", "Int32"},
    [VTK_OFFSETS] = {"offsets", "Int32"}, [VTK_TYPES] = {"types", "UInt8"},
    [VTK_CELL_ID] = {"cell_id", "Int64"}, [VTK_RANK] = {"rank", "Int32"},
};

typedef struct {
    const vtk_grid_t *grid;
    const vtk_layout_t *layout;
    const vtk_content_t *content;
    const char *folder, *name;
} vtk_snapshot_t;

// One .vtu file. Its arrays are the mesh's, and then the layout's.
typedef struct {
    const vtk_snapshot_t *snapshot;
    comm_t writers;
    const int64_t (*starts)[VTK_KINDS]; // of the writers' blocks; NULL if it has no cells
    appended_t *data;
} piece_t;

static int array_count(const vtk_layout_t *layout)
{
    return VTK_MESH_ARRAYS + layout->array_count;
}

// How many items of a kind the writers before this one have.
static int64_t rows_before(const piece_t *piece, int writer, int kind)
{
    return piece->starts ? piece->starts[writer][kind] - piece->starts[0][kind] : 0;
}

static piece_t piece_create(const vtk_snapshot_t *snapshot, comm_t writers, bool has_cells)
{
    const vtk_layout_t *layout = snapshot->layout;
    const vtk_grid_t *grid = snapshot->grid;
    const piece_t piece = {snapshot, writers,
                           has_cells ? (const int64_t(*)[VTK_KINDS])grid->starts +
                                           (grid->domain->comm.rank - writers.rank)
                                     : NULL,
                           appended_create(writers, array_count(layout), layout->compress)};
    int64_t *starts = alloc_zeroed((size_t)writers.size + 1, sizeof *starts);
    for (int a = 0; a < array_count(layout); a++) {
        const vtk_shape_t shape =
            a < VTK_MESH_ARRAYS
                ? vtk_mesh_shapes[a]
                : (vtk_shape_t){VTK_BY_CELL, vtk_row_bytes(layout, a - VTK_MESH_ARRAYS)};
        for (int writer = 0; writer <= writers.size; writer++)
            starts[writer] = rows_before(&piece, writer, shape.kind) * (int64_t)shape.row_bytes;
        appended_share(piece.data, a, starts);
    }
    free(starts);
    return piece;
}

static void put_escaped(FILE *stream, const char *text)
{
    for (const char *c = text; *c; c++) {
        if (strchr("&<>\"", *c))
            fprintf(stream, "&#%d;", *c);
        else
            fputc(*c, stream);
    }
}

// In the next three functions `data` is a piece's, or NULL in the index.
static void put_opening(FILE *stream, const vtk_snapshot_t *snapshot, const appended_t *data)
{
    const char *prefix = data ? "" : "P";
    char digits[DECIMAL_SIZE];
    decimal_write(digits, snapshot->content->time);
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"%sUnstructuredGrid\" version=\"1.0\" byte_order=\"%s\""
            " header_type=\"UInt64\"%s>\n"
            "<%sUnstructuredGrid%s>\n"
            "<FieldData>\n"
            "  <DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\""
            " format=\"ascii\">%s</DataArray>\n"
            "</FieldData>\n",
            prefix, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian",
            snapshot->layout->compress ? " compressor=\"vtkZLibDataCompressor\"" : "", prefix,
            data ? "" : " GhostLevel=\"0\"", digits);
}

static void put_array(FILE *stream, const vtk_layout_t *layout, const appended_t *data, int index)
{
    const vtk_array_t *array =
        index < VTK_MESH_ARRAYS ? NULL : &layout->arrays[index - VTK_MESH_ARRAYS];
    const char *real = layout->single ? "Float32" : "Float64";
    const int mesh_components = index == VTK_POINTS ? 3 : 1;
    fprintf(stream, "  <%sDataArray type=\"%s\" Name=\"", data ? "" : "P",
            array ? real : mesh_arrays[index].type);
    put_escaped(stream, array ? array->name : mesh_arrays[index].name);
    fprintf(stream, "\" NumberOfComponents=\"%d\"",
            array ? vtk_components(array) : mesh_components);
    if (data)
        fprintf(stream, " format=\"appended\" offset=\"%" PRId64 "\"",
                appended_offset(data, index));
    fputs("/>\n", stream);
}

static void put_elements(FILE *stream, const vtk_layout_t *layout, const appended_t *data)
{
    const char *prefix = data ? "" : "P";
    fprintf(stream, "<%sPoints>\n", prefix);
    put_array(stream, layout, data, VTK_POINTS);
    fprintf(stream, "</%sPoints>\n", prefix);
    if (data) {
        fputs("<Cells>\n", stream);
        for (int a = VTK_CONNECTIVITY; a < VTK_CELL_ID; a++)
            put_array(stream, layout, data, a);
        fputs("</Cells>\n", stream);
    }
    fprintf(stream, "<%sCellData Scalars=\"", prefix);
    put_escaped(stream, layout->arrays[0].name);
    fputs("\">\n", stream);
    for (int a = VTK_CELL_ID; a < array_count(layout); a++)
        put_array(stream, layout, data, a);
    fprintf(stream, "</%sCellData>\n", prefix);
}

// All that precedes `data_size` bytes of appended data. To be freed.
static char *make_header(const piece_t *piece, int64_t data_size)
{
    char *header = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&header, &size);
    if (!stream)
        alloc_exhausted(1, BUFSIZ);
    put_opening(stream, piece->snapshot, piece->data);
    fprintf(stream, "<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64 "\">\n",
            rows_before(piece, piece->writers.size, VTK_BY_POINT),
            rows_before(piece, piece->writers.size, VTK_BY_CELL));
    put_elements(stream, piece->snapshot->layout, piece->data);
    fputs("</Piece>\n</UnstructuredGrid>\n", stream);
    const long before = ftell(stream);
    const bool is_read_at_once =
        before + data_size + strlen(data_opening) + strlen(data_closing) < READ_BYTES;
    const long blanks = is_read_at_once ? 0 : READ_BYTES - 1 - (before + TAG_CUT - 1) % READ_BYTES;
    fprintf(stream, "%*s%s", (int)blanks, "", data_opening);
    fclose(stream);
    return header;
}

static void put_mesh_rows(void *data, int array, const void *bytes, size_t size)
{
    appended_put(data, array, bytes, size);
}

static void put_value_rows(void *data, int array, const void *bytes, size_t size)
{
    appended_put(data, VTK_MESH_ARRAYS + array, bytes, size);
}

// Collective over all the ranks, if the piece has cells.
static void put_arrays(const piece_t *piece)
{
    const vtk_snapshot_t *snapshot = piece->snapshot;
    const vtk_grid_t *grid = snapshot->grid;
    if (!piece->starts)
        return;
    vtk_put_mesh(grid, (vtk_sink_t){put_mesh_rows, piece->data});
    vtk_put_values(grid->domain, grid->rows, snapshot->layout, snapshot->content, 0,
                   (vtk_sink_t){put_value_rows, piece->data});
}

// The first writer makes the file, with all but its data. Returns -1 on failure. Collective over
// the writers.
static int open_piece(const piece_t *piece, const char *path, const char *header, int64_t data_size,
                      fault_t *fault)
{
    int descriptor = -1;
    if (piece->writers.rank == 0) {
        descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
        if (descriptor < 0 || !output_range(descriptor, header, strlen(header), 0) ||
            !output_range(descriptor, data_closing, strlen(data_closing),
                          (int64_t)strlen(header) + data_size))
            fault_output(fault, path);
    }
    if (comm_agree(&piece->writers, fault) && piece->writers.rank > 0 &&
        (descriptor = open(path, O_WRONLY | O_CLOEXEC)) < 0)
        fault_output(fault, path);
    return descriptor;
}

// A piece needs no temporary name: nothing points to it until the index is written. Its header
// gives each array's place, which for a compressed one is known only afterwards.
static void write_piece(const vtk_snapshot_t *snapshot, comm_t writers, bool has_cells,
                        fault_t *fault)
{
    const piece_t piece = piece_create(snapshot, writers, has_cells);
    const bool compress = snapshot->layout->compress;
    char *path = alloc_format("%s/%s/" PIECE, snapshot->folder, snapshot->name,
                              snapshot->grid->domain->comm.rank - writers.rank);
    if (compress)
        put_arrays(&piece);
    const int64_t data_size = appended_place(piece.data);
    char *header = make_header(&piece, data_size);
    const int descriptor = open_piece(&piece, path, header, data_size, fault);
    appended_attach(piece.data, descriptor, (int64_t)strlen(header));
    if (!compress)
        put_arrays(&piece);
    errno = appended_error(piece.data);
    if (errno != 0)
        fault_output(fault, path);
    if (descriptor >= 0 && close(descriptor) != 0)
        fault_output(fault, path);
    free(header);
    free(path);
    appended_free(piece.data);
}

// A line of the index, by which a restart knows the order of the cells and the points. To be freed.
static char *listing_line(const domain_t *domain, const vtk_layout_t *layout)
{
    return alloc_format("<!-- Cells along a Hilbert curve. " VTK_FILLED_PIECES "%d -->\n",
                        vtk_merges(domain, layout) ? 1 : domain->comm.size);
}

static void write_index(const vtk_snapshot_t *snapshot, fault_t *fault)
{
    const domain_t *domain = snapshot->grid->domain;
    char *file_name = alloc_format("%s.pvtu", snapshot->name);
    char *listing = listing_line(domain, snapshot->layout);
    output_file_t file;
    if (output_open(&file, snapshot->folder, file_name, fault)) {
        put_opening(file.stream, snapshot, NULL);
        put_elements(file.stream, snapshot->layout, NULL);
        fputs(listing, file.stream);
        for (int rank = 0; rank < domain->comm.size; rank++) {
            fputs("<Piece Source=\"", file.stream);
            put_escaped(file.stream, snapshot->name);
            fprintf(file.stream, "/" PIECE "\"/>\n", rank);
        }
        fputs("</PUnstructuredGrid>\n</VTKFile>\n", file.stream);
        output_commit(&file, fault);
    }
    free(listing);
    free(file_name);
}

bool vtk_write(const vtk_grid_t *grid, const vtk_layout_t *layout, const vtk_content_t *content,
               const char *folder, const char *name, fault_t *fault)
{
    const vtk_snapshot_t snapshot = {grid, layout, content, folder, name};
    const comm_t *comm = &grid->domain->comm, alone = comm_of(MPI_COMM_SELF);
    char *subfolder = alloc_format("%s/%s", folder, name);
    output_folder(subfolder, fault);
    free(subfolder);
    write_piece(&snapshot, grid->merged ? *comm : alone, true, fault);
    if (grid->merged && comm->rank > 0)
        write_piece(&snapshot, alone, false, fault);
    if (comm_agree(comm, fault) && comm->rank == 0)
        write_index(&snapshot, fault);
    if (!comm_agree(comm, fault) && comm->rank == 0)
        vtk_remove(folder, name);
    return fault_clear(fault);
}

bool vtk_lists_otherwise(const domain_t *domain, const vtk_layout_t *layout, const char *folder,
                         const char *index)
{
    char *path = alloc_format("%s/%s", folder, index), *listing = listing_line(domain, layout);
    char *line = NULL;
    size_t room = 0;
    FILE *file = fopen(path, "r");
    bool differs = file != NULL;
    while (differs && getline(&line, &room, file) > 0)
        differs = strcmp(line, listing) != 0;
    if (file)
        fclose(file);
    free(line);
    free(listing);
    free(path);
    return differs;
}

void vtk_sync(const comm_t *comm, const char *folder, const char *name, fault_t *fault)
{
    char *first = alloc_format("%s/" PIECE, name, 0),
         *own = alloc_format("%s/" PIECE, name, comm->rank), *index = alloc_format("%s.pvtu", name);
    output_sync_in(folder, first, fault);
    if (comm->rank == 0) {
        output_sync_in(folder, name, fault);
        output_sync_in(folder, index, fault);
    } else {
        output_sync_in(folder, own, fault);
    }
    free(index);
    free(own);
    free(first);
}

void vtk_remove(const char *folder, const char *name)
{
    char *index = alloc_format("%s.pvtu", name);
    output_remove(folder, index);
    free(index);

    char *subfolder = alloc_format("%s/%s", folder, name);
    DIR *listing = opendir(subfolder);
    if (listing) {
        for (const struct dirent *entry = NULL; (entry = readdir(listing));)
            if (fnmatch("rank_[0-9]*.vtu", entry->d_name, 0) == 0)
                output_remove(subfolder, entry->d_name);
        closedir(listing);
        rmdir(subfolder);
    }
    free(subfolder);
}
