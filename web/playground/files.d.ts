/** The bundler reads a grammar's file as its text. */

declare module "*.pg" {
  const text: string;
  export default text;
}
declare module "*.lambek" {
  export { default } from "*.pg";
}
declare module "*.pcfg" {
  export { default } from "*.pg";
}
declare module "*.pmcfg" {
  export { default } from "*.pg";
}
declare module "*.gram" {
  export { default } from "*.pg";
}
declare module "*.gbnf" {
  export { default } from "*.pg";
}
