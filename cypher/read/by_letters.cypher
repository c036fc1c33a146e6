// What letters alone give the matches of a page of sites, as parallel lists
MATCH (site:Site {graphalign_run: $run})
USING INDEX SEEK site:Site(graphalign_run, id)
WHERE $low < site.id <= $high
WITH site, site.first_by_letters AS first, site.by_letters AS numbers WHERE numbers IS NOT NULL
UNWIND range(0, size(numbers) - 1, 2) AS at
RETURN collect(first + at / 2) AS id, collect(site.id) AS first, collect(numbers[at]) AS second,
  collect(numbers[at + 1]) AS own
