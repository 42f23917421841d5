// Takes the place of the `inherits` package, without its path for engines that lack `Object.create`.

export default function inherits(child: { prototype: object }, parent: { prototype: object }): void {
  Object.setPrototypeOf(child.prototype, parent.prototype);
}
