"""RDKit's side of the benchmark. Reads a peerJob from the named file and prints a peerResult: see peer.go."""
import heapq
import json
import multiprocessing
import os
import sqlite3
import sys
import time

from rdkit import Chem, DataStructs, RDLogger
from rdkit.Chem import rdFingerprintGenerator, rdMolTransforms, rdSubstructLibrary

RDLogger.DisableLog('rdApp.*')
CORES = len(os.sched_getaffinity(0)) if hasattr(os, 'sched_getaffinity') else os.cpu_count()
CHUNK = 500
# A live molecule is quickest to search but takes tens of kilobytes, so a larger library holds pickles.
MOST_LIVE = 250_000
MORGAN = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)


def timed(work):
    start = time.perf_counter_ns()
    value = work()
    return time.perf_counter_ns() - start, value


def resident():
    try:
        import resource
    except ImportError:
        return 0
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == 'darwin' else 1024)


def cut(path, end):
    with open(path, encoding='utf-8') as f:
        return [record for record in f.read().split(end) if record.strip()]


def parse(line):
    return Chem.MolFromSmiles(line.split()[0])


def canonical(line):
    m = parse(line)
    return m and Chem.MolToSmiles(m)


def compound_row(line):
    m = parse(line)
    return m and (Chem.MolToSmiles(m), line, m.ToBinary(), Chem.PatternFingerprint(m).ToBinary())


def conformer_row(block):
    m = Chem.MolFromMolBlock(block)
    if m:
        Chem.AssignStereochemistryFrom3D(m)
    return m and (Chem.MolToSmiles(m), block, m.ToBinary(), None)


def morgan(pickle):
    return MORGAN.GetFingerprint(Chem.Mol(pickle))


def register(job, db, pool):
    compounds = job['kind'] == 'compounds'
    records = cut(job['file'], '\n' if compounds else '$$$$\n')
    if n := job['sample']:
        records = [records[(2 * i + 1) * len(records) // (2 * n)] for i in range(n)]

    def work():
        with db:
            db.execute('create table record (smiles text, input text, mol blob, screen blob)')
            db.execute(f'create {"unique" if compounds else ""} index by_smiles on record (smiles)')
            rows = pool.imap(compound_row if compounds else conformer_row, records, CHUNK)
            db.executemany('insert or ignore into record values (?, ?, ?, ?)', filter(None, rows))
    return {'records': len(records), 'register': timed(work)[0], 'bytes': os.path.getsize(job['database']),
            'stored': db.execute('select count(*) from record').fetchone()[0]}


def load_library(db, size):
    live = size <= MOST_LIVE
    mols = rdSubstructLibrary.MolHolder() if live else rdSubstructLibrary.CachedMolHolder()
    screens = rdSubstructLibrary.PatternHolder()
    for pickle, screen in db.execute('select mol, screen from record'):
        if live:
            mols.AddMol(Chem.Mol(pickle))
        else:
            mols.AddBinary(pickle)
        screens.AddFingerprint(DataStructs.ExplicitBitVect(screen))
    return rdSubstructLibrary.SubstructLibrary(mols, screens)


def ask_compounds(job, db, pool, size):
    def find(smiles):
        return db.execute('select rowid from record where smiles = ?', (smiles,)).fetchone()

    def most_similar(m):
        scores = DataStructs.BulkTanimotoSimilarity(MORGAN.GetFingerprint(m), prints)
        return heapq.nlargest(job['similar'], range(len(scores)), key=scores.__getitem__)

    probes, batch = [cut(path, '\n')[0] for path in job['probes']], cut(job['batch'], '\n')
    out = {'lookups': [timed(lambda: find(canonical(line)))[0] for line in probes],
           'batch': timed(lambda: [find(smiles) for smiles in pool.imap(canonical, batch, CHUNK)])[0]}

    out['load'], library = timed(lambda: load_library(db, size))
    out['resident'] = resident()
    parsed = [(Chem.MolFromSmarts if q['smarts'] else Chem.MolFromSmiles)(q['text']) for q in job['queries']]
    queries, settings = list(filter(None, parsed)), {'useChirality': False, 'numThreads': CORES}
    counts = [timed(lambda: library.CountMatches(q, **settings)) for q in queries]
    out.update(unread=len(parsed) - len(queries), counts=[t for t, _ in counts], hits=sum(n for _, n in counts),
               pages=[timed(lambda: library.GetMatches(q, maxResults=job['page'], **settings))[0] for q in queries])

    pickles = [pickle for pickle, in db.execute('select mol from record')]
    out['fingerprints'], prints = timed(lambda: pool.map(morgan, pickles, CHUNK))
    out['similar'] = [timed(lambda: most_similar(m))[0] for m in filter(None, map(parse, probes))]
    return out


def count_shape(database, share, smarts, low, high):
    """Loads one core's share of the conformers, and counts those with the torsion."""
    rows = sqlite3.connect(database).execute('select mol from record where rowid % ? = ?', (CORES, share))
    load, mols = timed(lambda: [Chem.Mol(pickle) for pickle, in rows])
    query = Chem.MolFromSmarts(smarts)
    count, hits = timed(lambda: sum(
        any(low <= rdMolTransforms.GetDihedralDeg(m.GetConformer(), *atoms) <= high
            for atoms in m.GetSubstructMatches(query, uniquify=False)) for m in mols))
    return load, count, hits


def ask_conformers(job, pool):
    shares = [(job['database'], share, job['queries'][0]['text'], *job['torsion']) for share in range(CORES)]
    loads, counts, hits = zip(*pool.starmap(count_shape, shares, 1))
    return {'load': max(loads), 'counts': [max(counts)], 'hits': sum(hits)}


def main():
    with open(sys.argv[1], encoding='utf-8') as f:
        job = json.load(f)
    with multiprocessing.Pool(CORES) as pool:
        db = sqlite3.connect(job['database'])
        out = register(job, db, pool)
        if not job['sample']:
            out.update(ask_compounds(job, db, pool, out['stored']) if job['kind'] == 'compounds' else ask_conformers(job, pool))
    json.dump(out, sys.stdout)


if __name__ == '__main__':
    main()
