import { stemOf } from "./words";

// Words that people and tool authors use for the same act or thing. A match through one counts for less than a direct one.
const GROUPS = `create add make new insert generate register
  delete remove erase destroy drop discard forget clear purge
  update edit modify change alter patch amend replace
  get fetch retrieve read load obtain show view display open
  list enumerate browse show
  search find query lookup locate seek discover
  write save store persist record
  send post publish submit notify
  run execute invoke launch start trigger
  stop cancel abort terminate kill halt
  move rename relocate transfer
  copy duplicate clone
  convert transform translate
  compare diff difference
  calculate compute
  check verify validate test inspect
  summarize summary overview
  recommend suggest
  buy purchase shop order
  book reserve
  file document
  directory folder
  image picture photo screenshot
  video movie film
  song music track
  link url address
  web website site page internet online
  message chat email mail
  user person people member account
  issue ticket bug
  task todo
  repository repo
  database db sql
  information info detail metadata
  setting config configuration preference
  error failure exception
  history log
  price cost rate
  job career employment
  trip travel vacation
  current now latest recent today
  multiple several many batch bulk`;

const related = new Map<string, Set<string>>();
for (const line of GROUPS.split("\n")) {
  const group = line.trim().split(" ").map(stemOf);
  for (const term of group)
    related.set(term, new Set([...(related.get(term) ?? []), ...group].filter((one) => one !== term)));
}

export function synonymsOf(term: string): Iterable<string> {
  return related.get(term) ?? [];
}
