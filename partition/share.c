#include "partition/share.h"

#include "base/alloc.h"
#include "mesh/extract.h"
#include "mesh/refine.h"
#include "partition/hilbert.h"
#include "partition/owners.h"

enum { SHARE_TAG = 2 };

// A mesh that shares are cut from.
typedef struct {
    const mesh_t *mesh;
    const int *owners; // read for ghosts alone
    extractor_t *extractor;
    int layers;
} parent_mesh_t;

typedef struct {
    gidx_t id;
    int owner;
    lidx_t cell;
} ghost_t;

static parent_mesh_t source_open(const mesh_t *mesh, const int *owners, domain_needs_t needs)
{
    return (parent_mesh_t){mesh, owners, extract_open(mesh, needs.by_vertex), needs.layers};
}

static int by_owner_and_id(const void *first, const void *second)
{
    const ghost_t *a = first, *b = second;
    return a->owner != b->owner ? a->owner - b->owner : (a->id > b->id) - (a->id < b->id);
}

// The order on which a ghost's owner and its holder agree. Without `owners`, all have the same.
static void sort_ghosts(const mesh_t *mesh, const int *owners, lidx_t *cells, lidx_t count)
{
    ghost_t *ghosts = NULL;
    ALLOC(ghosts, count);
    for (lidx_t i = 0; i < count; i++)
        ghosts[i] = (ghost_t){mesh->ids[cells[i]], owners ? owners[cells[i]] : 0, cells[i]};
    qsort(ghosts, (size_t)count, sizeof *ghosts, by_owner_and_id);
    for (lidx_t i = 0; i < count; i++)
        cells[i] = ghosts[i].cell;
    free(ghosts);
}

// Takes over `cells`, the owned ones in order.
static share_t cut_share(const parent_mesh_t *source, lidx_t *cells, lidx_t owned)
{
    lidx_t count = 0;
    lidx_t *ghosts = extract_surroundings(source->extractor, cells, owned, source->layers, &count);
    sort_ghosts(source->mesh, source->owners, ghosts, count);

    share_t share = {.owned = owned};
    ALLOC(share.ghost_owners, count);
    RESIZE(cells, owned + count);
    for (lidx_t i = 0; i < count; i++) {
        cells[owned + i] = ghosts[i];
        share.ghost_owners[i] = source->owners[ghosts[i]];
    }
    share.mesh = extract_mesh(source->extractor, cells, owned + count);
    free(ghosts);
    free(cells);
    return share;
}

// Moves a share between rank 0 and another. Both ends run this, so they cannot disagree. Counting
// in items keeps a message of more than 2 GB within an int.
static void *transfer(const comm_t *comm, int rank, void *items, int count, size_t size)
{
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    if (comm->rank == 0) {
        MPI_Send(items, count, item, rank, SHARE_TAG, comm->mpi);
    } else {
        items = alloc_zeroed((size_t)count, size);
        MPI_Recv(items, count, item, 0, SHARE_TAG, comm->mpi, MPI_STATUS_IGNORE);
    }
    MPI_Type_free(&item);
    return items;
}

static void transfer_share(const comm_t *comm, int rank, share_t *share)
{
    // The counts go first. The pointers that travel with them are all replaced below.
    if (comm->rank == 0)
        MPI_Send(share, sizeof *share, MPI_BYTE, rank, SHARE_TAG, comm->mpi);
    else
        MPI_Recv(share, sizeof *share, MPI_BYTE, 0, SHARE_TAG, comm->mpi, MPI_STATUS_IGNORE);

#define TRANSFER(array, count) ((array) = transfer(comm, rank, (array), (count), sizeof *(array)))
    mesh_t *mesh = &share->mesh;
    TRANSFER(mesh->nodes, mesh->node_count);
    TRANSFER(mesh->ids, mesh->cell_count);
    TRANSFER(mesh->corners, mesh->cell_count);
    TRANSFER(mesh->neighbours, mesh->cell_count);
    TRANSFER(mesh->facing, mesh->cell_count);
    TRANSFER(mesh->cell_labels, mesh->cell_count);
    TRANSFER(mesh->labels.groups, mesh->labels.group_count);
    TRANSFER(mesh->labels.memberships, mesh->labels.membership_count);
    if (mesh->labels.elevations)
        TRANSFER(mesh->labels.elevations, mesh->labels.label_count);
    TRANSFER(share->ghost_owners, mesh->cell_count - share->owned);
#undef TRANSFER
}

// Sends each rank its share, and returns that of rank 0.
static share_t send_shares(const comm_t *comm, const parent_mesh_t *source, const lidx_t *order)
{
    lidx_t *counts = NULL;
    lidx_t **cells = NULL;
    ALLOC(counts, comm->size);
    ALLOC(cells, comm->size);
    for (lidx_t cell = 0; cell < source->mesh->cell_count; cell++)
        counts[source->owners[cell]]++;
    for (int rank = 0; rank < comm->size; rank++) {
        ALLOC(cells[rank], counts[rank]);
        counts[rank] = 0;
    }
    for (lidx_t i = 0; i < source->mesh->cell_count; i++) {
        const int rank = source->owners[order[i]];
        cells[rank][counts[rank]++] = order[i];
    }
    for (int rank = 1; rank < comm->size; rank++) {
        share_t share = cut_share(source, cells[rank], counts[rank]);
        transfer_share(comm, rank, &share);
        share_free(&share);
    }
    const share_t kept = cut_share(source, cells[0], counts[0]);
    free(cells);
    free(counts);
    return kept;
}

bool share_distribute(share_t *share, const comm_t *comm, const mesh_t *whole, domain_needs_t needs,
                      fault_t *fault)
{
    *share = (share_t){0};
    if (comm->rank != 0) {
        if (!comm_agree(comm, fault))
            return false;
        transfer_share(comm, comm->rank, share);
        return true;
    }
    lidx_t *order = hilbert_order(whole, whole->cell_count);
    int *owners = NULL;
    ALLOC(owners, whole->cell_count);
    owners_choose(whole, order, comm->size, needs.pieces, owners, fault);
    if (comm_agree(comm, fault)) {
        const parent_mesh_t source = source_open(whole, owners, needs);
        *share = send_shares(comm, &source, order);
        extract_close(source.extractor);
    }
    free(owners);
    free(order);
    return fault_clear(fault);
}

// A child within n layers of an owned child has its parent within n layers of an owned parent, so
// the coarse ghosts hold all the fine ones.
void share_refine(share_t *share, domain_needs_t needs)
{
    const int factor = refine_factor(share->mesh.dimension);
    const lidx_t owned = factor * share->owned;
    mesh_t fine = refine_mesh(&share->mesh);
    int *owners = NULL;
    ALLOC(owners, fine.cell_count);
    for (lidx_t cell = owned; cell < fine.cell_count; cell++)
        owners[cell] = share->ghost_owners[(cell - owned) / factor];
    share_free(share);

    lidx_t *order = hilbert_order(&fine, owned);
    const parent_mesh_t source = source_open(&fine, owners, needs);
    *share = cut_share(&source, order, owned);
    extract_close(source.extractor);
    free(owners);
    mesh_free(&fine);
}

// Being within n layers is mutual, so a peer's ghosts are the owned cells around its cells here.
static void list_sent_cells(const share_t *share, const parent_mesh_t *source, domain_peer_t *peer)
{
    lidx_t *ghosts = NULL, count = 0;
    ALLOC(ghosts, peer->ghost_count);
    for (lidx_t i = 0; i < peer->ghost_count; i++)
        ghosts[i] = peer->ghost_first + i;
    peer->send =
        extract_surroundings(source->extractor, ghosts, peer->ghost_count, source->layers, &count);
    free(ghosts);

    for (lidx_t i = 0; i < count; i++)
        if (peer->send[i] < share->owned)
            peer->send[peer->send_count++] = peer->send[i];
    RESIZE(peer->send, peer->send_count);
    sort_ghosts(&share->mesh, NULL, peer->send, peer->send_count);
}

domain_peer_t *share_peers(const share_t *share, domain_needs_t needs, int *count)
{
    domain_peer_t *peers = NULL;
    *count = 0;
    for (lidx_t cell = share->owned; cell < share->mesh.cell_count; cell++) {
        const int owner = share->ghost_owners[cell - share->owned];
        if (*count == 0 || peers[*count - 1].rank != owner) {
            RESIZE(peers, *count + 1);
            peers[(*count)++] = (domain_peer_t){.rank = owner, .ghost_first = cell};
        }
        peers[*count - 1].ghost_count++;
    }
    if (*count == 0)
        return NULL;

    const parent_mesh_t source = source_open(&share->mesh, NULL, needs);
    for (int p = 0; p < *count; p++)
        list_sent_cells(share, &source, &peers[p]);
    extract_close(source.extractor);
    return peers;
}

void share_free(share_t *share)
{
    mesh_free(&share->mesh);
    free(share->ghost_owners);
    *share = (share_t){0};
}
