// The three smallest ambiguous components: those that held two residues of one sequence
// One of up to 20 residues is drawn whole. A larger one shows the path that led to its first cut.
MATCH (:Run {graphalign_run: $run})-[:HAS]->(sequence:Sequence)<-[:OF]-(site:Site)
WHERE sequence.id = sequence.original AND site.component IS NOT NULL
WITH site.component AS component, collect(site) AS sites, count(DISTINCT sequence) AS sequences
WHERE size(sites) > sequences
WITH component, sites, sequences ORDER BY size(sites), component LIMIT 3
OPTIONAL MATCH (cut:Decision:Cut {graphalign_run: $run, subject: component})
WHERE cut.id > 0
WITH component, sites, sequences, cut ORDER BY cut.id
WITH component, sites, sequences, count(cut) AS cuts, head(collect(cut)) AS first
OPTIONAL MATCH terminals = (source)<-[:SOURCE]-(first)-[:SINK]->(sink)
OPTIONAL MATCH joining = shortestPath((source)-[*0..]-(sink))
WHERE all(edge IN relationships(joining) WHERE edge.level <= first.round)
RETURN component, size(sites) AS residues, sequences, cuts,
  [terminals, joining] + [site IN sites WHERE size(sites) <= 20 |
    [link = (site)-[edge]->() WHERE edge.level IS NOT NULL | link]] AS picture
ORDER BY residues, component
